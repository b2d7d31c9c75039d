import { existsSync } from 'node:fs';
import * as z from 'zod';
import { integerIn, numberIn, refuseArgument } from '../../base/arguments.js';
import { FULL_FORWARD, NEUTRAL } from '../../base/controls.js';
import { InputError } from '../../base/errors.js';
import { formatPoint } from '../../base/geometry.js';
import { LEAST_GAP, LONGEST_ECHO, READS_LONG_BELOW } from '../../car/sensors.js';
import { saveMap } from '../../config/map-file.js';
import { approach } from '../../missions/approach.js';
import type { Obstacle } from '../../mapping/map.js';
import { MapLocalizer } from '../../estimation/on-map/localizer.js';
import { lookAround } from '../../missions/look-around.js';
import { requireSensors } from '../../missions/navigation.js';
import { scan } from '../../missions/scan.js';
import { wallDrive } from '../../missions/wall-drive.js';
import { command, parseArgument } from './command.js';

const saveOption = z.strictObject({ save: z.string().min(1).optional() });
const forgetOption = z.strictObject({ forget: z.boolean().optional() });
const obstaclesOptions = saveOption.extend(forgetOption.shape);

function describeObstacles(obstacles: Obstacle[]): string {
  const describe = (each: Obstacle): string =>
    `${each.kind} at ${formatPoint(each)}, radius ${Math.round(each.radius)} cm${each.doubtful ? ', only glimpsed' : ''}`;
  return obstacles.map(describe).join('\n') || 'none';
}

export const sensorCommands = {
  approach: command({
    usage: 'approach(cm)',
    drives: true,
    summary: 'Drives at the wall ahead, and stops with the bumper at that gap. Needs no microphones.',
    async run({ station, signal }, cm: number) {
      const wanted = numberIn('cm', cm, LEAST_GAP, 500);
      const start = station.clock.now();
      const gap = await station.wheel.take(signal, (driving) =>
        approach(station.chassis, wanted, station.tuning, driving),
      );
      return { gap, seconds: station.clock.now() - start };
    },
    show: ({ gap, seconds }) => `${gap.toFixed(1)} cm from the wall, after ${seconds.toFixed(1)} s`,
  }),
  wallDrive: command({
    usage: 'wallDrive(motor, cm?)',
    drives: true,
    summary:
      'Holds a motor command towards the wall ahead, cuts it at that reading (40 by default), and logs the sensors.',
    details: 'It brakes rather than hit the wall. Gives readings, echoes, filtered, cut, braked, trouble and gap.',
    run({ station, signal }, motor: number, cm: number = 40) {
      const command = integerIn('motor', motor, NEUTRAL + 4, FULL_FORWARD);
      const cutAt = numberIn('cm', cm, READS_LONG_BELOW, LONGEST_ECHO);
      station.car.requirePromptLink();
      return station.wheel.take(signal, (driving) => wallDrive(station.chassis, command, cutAt, driving));
    },
    show: ({ readings, braked, trouble, gap }) =>
      `${readings.length} readings; ${trouble ?? `${braked ? 'braked' : 'rolled out'}, and stands ${gap.toFixed(0)} cm from the wall`}`,
  }),
  scan: command({
    usage: 'scan(options?)',
    drives: true,
    summary:
      "Drives about until the distance sensors have swept the field. { save: 'room.json' } keeps the map for --map.",
    details: "After locateBy('map'), a car that does not know its pose drives only until it does.",
    async run({ station, signal }, options: z.input<typeof saveOption> = {}) {
      const { navigation, clock, map } = station;
      const { save } = parseArgument('scan', saveOption, options);
      if (save !== undefined && existsSync(save))
        throw new InputError(`${save} exists already. Choose another name, or delete it.`);
      requireSensors(navigation);
      const start = clock.now();
      const { onMap, tracker } = station.perception;
      station.prepareToNavigate();
      await station.wheel.take(
        signal,
        (driving) =>
          onMap && tracker.knows !== 'pose' ? lookAround(navigation, onMap, driving) : scan(navigation, driving),
        { resumes: true },
      );
      if (save !== undefined) saveMap(save, map.toKnown());
      return { obstacles: map.obstacles(), seconds: clock.now() - start };
    },
    show: ({ obstacles }) => describeObstacles(obstacles),
  }),
  locateBy: command({
    usage: 'locateBy(source, options?)',
    summary: "Takes the pose from the 'beacon', as at the start, or from the 'map' and the distance sensors alone.",
    details:
      'The map is that of --map. The pose known so far is kept, unless { forget: true }; without one, call place() or scan().',
    run({ station }, source: 'beacon' | 'map', options: z.input<typeof forgetOption> = {}): void {
      const { tracker, map, clock } = station;
      const { forget } = parseArgument('locateBy', forgetOption, options);
      if (source !== 'beacon' && source !== 'map') throw refuseArgument('source', "'beacon' or 'map'", source);
      if (source === 'map' && map.isBlank)
        throw new InputError(
          'The map is too empty to find the car on: it has no walls and no obstacles. Start kitt with --map FILE.',
        );
      if (source === 'map' && station.rig.link) requireSensors(station.chassis);
      station.wheel.release();
      if (forget) tracker.knows = 'nothing';
      station.perception.onMap = source === 'map' ? new MapLocalizer(tracker, map, clock.now()) : undefined;
    },
  }),
  obstacles: command({
    usage: 'obstacles(options?)',
    summary:
      "Lists the obstacles and cars that are remembered. { save: 'room.json' } keeps them; { forget: true } clears them.",
    run({ station: { map } }, options: z.input<typeof obstaclesOptions> = {}) {
      const { save, forget } = parseArgument('obstacles', obstaclesOptions, options);
      if (save !== undefined) saveMap(save, map.toKnown());
      if (forget) map.clear();
      return map.obstacles();
    },
    show: describeObstacles,
  }),
};
