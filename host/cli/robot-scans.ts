import type { CommandModule, InferredOptionTypes } from 'yargs';
import { InputError } from '../base/errors.js';
import { formatPoint, type Pose, radians } from '../base/geometry.js';
import { plural } from '../base/text.js';
import type { Move } from '../fast-robots/scans/bayes-filter.js';
import * as flags from './flags.js';
import { EXIT_FAILED, note, print, raiseExitCode } from './output.js';
import { parseSpot } from './run-flags.js';

function parsePose(name: string, text: string): Pose {
  const { x, y, heading = 0 } = parseSpot(name, text, true);
  return { x, y, heading: radians(heading) };
}

function parseMove(text: string): Move {
  const numbers = flags.splitList(text).map((part) => (part === '' ? NaN : Number(part)));
  const [first = 0, translation = 0, second = 0] = numbers;
  if (numbers.length === 3 && numbers.every(Number.isFinite))
    return { firstTurn: radians(first), translation, secondTurn: radians(second) };
  throw new InputError(`--moved must be DEGREES,CM,DEGREES, such as 45,90,0, but is "${text}".`);
}

function parsedFlag<T>(name: string, describe: string, parse: (text: string) => T): flags.Flag<T> {
  const flag = flags.textFlag(name, describe);
  return { ...flag, coerce: (value: string | string[]) => parse(flag.coerce(value)) };
}

const layout = {
  angle: flags.textFlag('angle', 'The column of the angle, by name or number'),
  distance: flags.textFlag('distance', 'The column of the distance, by name or number'),
  clockwise: { type: 'boolean', default: false, describe: 'The angle grows as the robot turns clockwise' },
  json: flags.json,
} as const;

const locateOptions = {
  ...layout,
  world: flags.textFlag('world', "A world.yaml (default: the course's arena)"),
  from: parsedFlag('from', 'X,Y,DEGREES in cm: where the robot was last', (text) => parsePose('from', text)),
  moved: parsedFlag('moved', 'DEGREES,CM,DEGREES: its turn, drive and turn since', parseMove),
  plot: flags.svgFlag('Where the figure goes (default: a new folder in experiments)'),
} as const;

export const locateCommand: CommandModule<object, InferredOptionTypes<typeof locateOptions> & { scan: string }> = {
  command: 'locate <scan>',
  describe: 'Find the pose from one turn of distance readings',
  builder: (yargs) => yargs.positional('scan', { type: 'string', demandOption: true }).options(locateOptions),
  async handler({ scan, angle, distance, clockwise, world: file, from, moved, plot, json }) {
    const { locateFile } = await import('../fast-robots/scans/locate-file.js');
    const world = file === undefined ? undefined : (await import('../fast-robots/scans/world-file.js')).readWorld(file);
    const options = {
      angle,
      distance,
      clockwise,
      say: note,
      world,
      from,
      move: moved,
      plot: plot ?? (!json || undefined),
    };
    const result = locateFile(scan, options);
    if (!result.ok) raiseExitCode(EXIT_FAILED);
    if (json) return print(JSON.stringify(result));
    for (const { x, y, sigma, heading, gyroScale, probability } of result.candidates.slice(
      0,
      result.ok ? 1 : undefined,
    ))
      print(
        `x ${x.toFixed(1)}, y ${y.toFixed(1)} ± ${sigma.toFixed(1)} cm, heading ${heading}° at yaw 0, gyro scale ${gyroScale.toFixed(2)}` +
          (result.ok ? '' : ` (${Math.round(100 * probability)}%)`),
      );
    if (result.reason) note(result.reason);
    note(`The belief and the scan are drawn in ${result.figure}.`);
  },
};

const mapOptions = {
  ...layout,
  at: {
    ...flags.textFlag('at', "X,Y[,DEGREES] in cm, once for each scan (default: from the file's name, in feet)"),
    coerce: (value: string | string[]) => [value].flat().map((text) => parsePose('at', text)),
  },
  out: flags.textFlag('out', 'Where the new folder goes (default: experiments)'),
} as const;

export const mapCommand: CommandModule<object, InferredOptionTypes<typeof mapOptions> & { scans: string[] }> = {
  command: 'map <scans..>',
  describe: 'Merge scans at known poses into walls',
  builder: (yargs) =>
    yargs.positional('scans', { type: 'string', array: true, demandOption: true }).options(mapOptions),
  async handler({ scans, angle, distance, clockwise, at, out, json }) {
    const [{ mapFiles }, { expandPattern }] = await Promise.all([
      import('../fast-robots/scans/map-files.js'),
      import('../setup/recordings.js'),
    ]);
    const result = mapFiles(
      scans.flatMap((name) => expandPattern(name) ?? name),
      { angle, distance, clockwise, say: note, at, out },
    );
    for (const warning of result.warnings) note(`Warning: ${warning}`);
    if (json) return print(JSON.stringify(result));
    for (const scan of result.scans)
      print(`${scan.file}: at ${formatPoint(scan)}, heading ${scan.heading}°, gyro scale ${scan.gyroScale.toFixed(2)}`);
    print(`${plural(result.walls.length, 'wall')} are in ${result.world}, and drawn in ${result.figure}.`);
  },
};
