// The scan, turn and drive of robot.json, over the link.

import { InputError } from '../../base/errors.js';
import { radians } from '../../base/geometry.js';
import { round } from '../../base/numbers.js';
import { collect } from '../commands/collect.js';
import { USUAL_END } from '../link/burst.js';
import { encodeCommand } from '../link/protocol.js';
import type { Robot } from '../robot.js';
import { seriesIn, readingsIn } from '../scans/scan-file.js';
import { tidyScan, unwrapped } from '../scans/scan.js';
import { SETTINGS_NAME, type Settings } from '../settings.js';
import type { Mover } from './navigator.js';

/** A yaw that starts further from 0 than this has been counting since an earlier turn. */
const FIRST_STEP = radians(30);

/** Throws before anything moves if a command is missing, or could not be sent. */
function moveSettings(robot: Robot): Required<Pick<Settings, 'scan' | 'turn' | 'drive'>> {
  robot.requireStop('Scanning and driving');
  const { types, settings } = robot.profile;
  const { scan, turn, drive } = settings;
  if (!scan || !turn || !drive)
    throw new InputError(
      `Name your commands in ${SETTINGS_NAME}, as in "scan": { "send": "SCAN" }, "turn": { "send": ["TURN", "{degrees}"] }, "drive": { "send": ["DRIVE", "{mm}"] }.`,
    );
  for (const { send } of [scan, turn, drive]) encodeCommand(types, send[0], send.slice(1));
  return { scan, turn, drive };
}

export function moverOf(robot: Robot, signal: AbortSignal): Mover {
  const { scan, turn, drive } = moveSettings(robot);
  const move = async (
    [name, ...args]: typeof turn.send,
    values: Record<string, number>,
    seconds: number,
  ): Promise<void> => {
    await robot.settle(signal);
    const filled = args.map((each) => values[each] ?? each);
    await robot.ask(name, filled, signal, seconds, (line) => USUAL_END.test(line));
    await robot.stop();
  };
  return {
    async scan() {
      const [name, ...args] = scan.send;
      const options = { timeout: scan.seconds, silence: scan.silence, count: scan.count, save: false };
      const table = seriesIn(await collect({ robot, signal }, name, args, options));
      await robot.stop();
      const source = `The answer to ${name}`;
      const raw = unwrapped(readingsIn(source, table, scan, (key) => `"${key}" under "scan" in ${SETTINGS_NAME}`));
      const start = raw[0] && Math.abs(raw[0].angle) > FIRST_STEP ? raw[0].angle : 0;
      const fromStart = raw.map(({ angle, distance }) => ({ angle: angle - start, distance }));
      const readings = tidyScan(source, fromStart);
      const last = raw.at(-1)!.angle - start;
      const endsAt = scan.endsAt ?? (table.length === 1 ? 360 : undefined);
      return { readings, turned: endsAt === undefined ? last : Math.sign(last) * radians(endsAt) };
    },
    turn: (angle) =>
      move(turn.send, { '{degrees}': round((turn.clockwise ? -180 : 180) * (angle / Math.PI), 1) }, turn.seconds),
    drive(cm) {
      const seconds = drive.speed ? cm / drive.speed : 0;
      const values = { '{cm}': round(cm, 1), '{mm}': round(10 * cm), '{ms}': round(1000 * seconds) };
      return move(drive.send, values, seconds + drive.seconds);
    },
  };
}
