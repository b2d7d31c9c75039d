import { InputError } from '../base/errors.js';
import { formatPoint, type Pose, radians } from '../base/geometry.js';
import { fixed } from '../base/numbers.js';
import { plural } from '../base/text.js';
import type { Move } from '../fast-robots/scans/bayes-filter.js';
import { locateFile } from '../fast-robots/scans/locate-file.js';
import { mapFiles } from '../fast-robots/scans/map-files.js';
import { readWorld } from '../fast-robots/scans/world-file.js';
import { expandPattern } from '../setup/recordings.js';
import * as flags from './flags.js';
import { EXIT_FAILED, note, print, raiseExitCode } from './output.js';
import { parseSpot } from './run-flags.js';

function parsePose(text: string, name: string): Pose {
  const { x, y, heading = 0 } = parseSpot(text, name);
  return { x, y, heading: radians(heading) };
}

function parseMove(text: string): Move {
  const numbers = flags.splitNumbers(text);
  const [first = 0, translation = 0, second = 0] = numbers;
  if (numbers.length === 3 && numbers.every(Number.isFinite))
    return { firstTurn: radians(first), translation, secondTurn: radians(second) };
  throw new InputError(`--moved must be DEGREES,CM,DEGREES, such as 45,90,0, but is "${text}".`);
}

const layout = {
  angle: flags.text('angle', 'The column of the angle, by name or number'),
  distance: flags.text('distance', 'The column of the distance, by name or number'),
  clockwise: flags.toggle('The angle grows as the robot turns clockwise'),
  json: flags.json,
} as const;

const locateOptions = {
  scan: { type: 'string', demandOption: true },
  ...layout,
  world: flags.text('world', "A world.yaml (default: the course's arena)"),
  from: flags.parsed('from', 'X,Y,DEGREES in cm: where the robot was last', parsePose),
  moved: flags.parsed('moved', 'DEGREES,CM,DEGREES: its turn, drive and turn since', parseMove),
  plot: flags.plot('Where the figure goes (default: a new folder in experiments)'),
} as const;

export const locate = flags.command(locateOptions, ({ scan, world: file, moved, plot, json, ...others }) => {
  const world = file === undefined ? undefined : readWorld(file);
  const result = locateFile(scan, { ...others, say: note, world, move: moved, plot: plot ?? (!json || undefined) });
  if (!result.ok) raiseExitCode(EXIT_FAILED);
  if (json) return print(JSON.stringify(result));
  const shown = result.ok ? result.candidates.slice(0, 1) : result.candidates;
  for (const { x, y, sigma, heading, gyroScale, probability } of shown)
    print(
      `x ${fixed(x, 1)}, y ${fixed(y, 1)} ± ${sigma.toFixed(1)} cm, heading ${heading}° at yaw 0, gyro scale ${gyroScale.toFixed(2)}` +
        (result.ok ? '' : ` (${Math.round(100 * probability)}%)`),
    );
  if (result.reason) note(result.reason);
  note(`The belief and the scan are drawn in ${result.figure}.`);
});

const mapOptions = {
  scans: { type: 'string', array: true, demandOption: true },
  ...layout,
  at: flags.repeated("X,Y[,DEGREES] in cm, once for each scan (default: from the file's name, in feet)", (texts) =>
    texts.map((text) => parsePose(text, 'at')),
  ),
  out: flags.text('out', 'Where the new folder goes (default: experiments)'),
} as const;

export const map = flags.command(mapOptions, ({ scans, json, ...others }) => {
  const paths = scans.flatMap((name) => expandPattern(name) ?? name);
  const result = mapFiles(paths, { ...others, say: note });
  for (const warning of result.warnings) note(`Warning: ${warning}`);
  if (json) return print(JSON.stringify(result));
  for (const scan of result.scans)
    print(`${scan.file}: at ${formatPoint(scan)}, heading ${scan.heading}°, gyro scale ${scan.gyroScale.toFixed(2)}`);
  print(`${plural(result.walls.length, 'wall')} are in ${result.world}, and drawn in ${result.figure}.`);
});
