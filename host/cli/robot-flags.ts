import type { InferredOptionTypes } from 'yargs';
import * as flags from './flags.js';
import { settingsFlag } from './run-flags.js';

export const robotOptions = {
  dir: flags.textFlag(
    'dir',
    'The folder with connection.yaml, cmd_types.py and robot.json (default: the working folder)',
  ),
  simulate: { type: 'boolean', default: false, describe: 'Use the simulated robot, even beside those files' },
  seed: { ...flags.station.seed, describe: "Draws the simulated robot's errors (default: 1)" },
  fast: flags.station.fast,
  scripts: flags.scripts,
} as const;

export const robotRunOptions = { ...robotOptions, set: settingsFlag, json: flags.json } as const;

export type RobotFlags = InferredOptionTypes<typeof robotOptions>;
export type RobotRunFlags = InferredOptionTypes<typeof robotRunOptions> & { script: string };
