import yargs, { type Argv, type CommandModule } from 'yargs';
import { InputError } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import * as flags from './flags.js';
import { reportError } from './output.js';

/** A command's file is loaded only when it is asked for, which keeps the start quick. */
function lazy(usage: string, describe: string, load: () => Promise<flags.Command>): CommandModule {
  const positionals: string[] = usage.match(/(?<=[<[])\w+/g) ?? [];
  const builder = async (parser: Argv): Promise<Argv> => {
    const { options } = await load();
    for (const [name, option] of Object.entries(options))
      if (positionals.includes(name)) parser.positional(name, { ...option, type: 'string' });
      else parser.option(name, option);
    // What follows `--` goes to a Python program as it was typed.
    if ('args' in options) parser.parserConfiguration({ 'populate--': true, 'parse-positional-numbers': false });
    return parser;
  };
  return { command: usage, describe, builder, handler: async (args) => (await load()).run(args) };
}

/** yargs reads a default command's flags even for `--version`, so they are not loaded with its code. */
const shell: CommandModule<object, flags.StationFlags & { dashboard: boolean }> = {
  command: '$0',
  describe: 'Open the prompt, or run the commands that are piped in',
  builder: { ...flags.station, dashboard: flags.toggle('Serve the dashboard; --no-dashboard skips it', true) },
  handler: async (args) => (await import('./shell.js')).openShell(args),
};

const robotPrompt: CommandModule<object, flags.RobotFlags> = {
  command: '$0',
  describe: "Open the robot's prompt, or run the commands that are piped in",
  builder: flags.robot,
  handler: async (args) => (await import('./robot-live.js')).openPrompt(args),
};

const kittCommands = [
  lazy('locate <files..>', 'Find the car in recordings', () => import('./locate.js')),
  lazy('run <script> [args..]', 'Run one script, or a Python program', () => import('./run.js')),
  lazy(
    'trials <script> [args..]',
    'Score a script or a Python program over many simulated runs',
    () => import('./trials.js'),
  ),
  lazy('init [folder]', 'Write a kitt.json and copies of the scripts; overwrites nothing', () => import('./init.js')),
  lazy('python', 'Make "import kitt" work in a Python environment', () => import('./python.js')),
  lazy('devices', 'List sound cards and serial ports', () => import('./devices.js')),
  lazy('check', 'Test the car and the microphones, without moving', () => import('./check.js')),
  lazy(
    'survey [files..]',
    'Find swapped channels and misplaced microphones, from recordings or live',
    () => import('./survey.js'),
  ),
  lazy(
    'calibrate [file]',
    "Measure the car's profile, live, from an earlier run, or from a log of its distance sensors",
    () => import('./calibrate.js'),
  ),
  lazy('codes [code]', 'Search for good beacon codes, or rate one', () => import('./codes.js')),
  lazy('report <run>', "Write a run's report and figures", async () => (await import('./runs.js')).report),
  lazy('replay <run>', 'Show a run on the dashboard', async () => (await import('./runs.js')).replay),
  lazy('export <run>', "Write a run's data as CSV or MCAP", async () => (await import('./runs.js')).exportRun),
];

const robotCommands = [
  lazy('run <script>', 'Run one script on the robot', () => import('./robot-live.js')),
  lazy(
    'locate <scan>',
    'Find the pose from one turn of distance readings',
    async () => (await import('./robot-scans.js')).locate,
  ),
  lazy('map <scans..>', 'Merge scans at known poses into walls', async () => (await import('./robot-scans.js')).map),
  lazy(
    'imu <log>',
    'Pitch and roll from an IMU log, with their spectrum and filters',
    async () => (await import('./robot-logs.js')).imu,
  ),
  lazy(
    'step <log>',
    'Drag and mass from a drive at a wall, and the Kalman filter over it',
    async () => (await import('./robot-logs.js')).step,
  ),
];

const misuse = (message: string): InputError =>
  new InputError(`${message.replace(/([^.?])$/, '$1.')} See kitt --help.`);

/** Carries out the words that follow `kitt`. A failure is printed, and sets the exit code. */
export async function runCommandLine(words: readonly string[]): Promise<void> {
  try {
    await yargs(words)
      .scriptName('kitt')
      .version(VERSION)
      .locale('en')
      .command(shell)
      .command(kittCommands)
      .command('robot', "The car of Cornell's Fast Robots course", (parser) =>
        parser.command(robotPrompt).command(robotCommands),
      )
      .strict()
      .recommendCommands()
      .exitProcess(false)
      .fail((message: string | null, error: Error) => {
        throw message ? misuse(message) : error;
      })
      .parseAsync();
  } catch (error) {
    // What a flag's parser threw comes as an error of yargs' own.
    reportError(error instanceof Error && error.name === 'YError' ? misuse(error.message) : error);
  }
}
