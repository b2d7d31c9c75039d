import { constants } from 'node:os';
import { InputError } from '../base/errors.js';
import { CLEAR_LINE } from '../base/text.js';
import { connectOwnRobot, hasOwnRobot } from '../fast-robots/own-robot.js';
import type { Robot } from '../fast-robots/robot.js';
import { simulateRobot } from '../fast-robots/simulation.js';
import type { RobotFlags } from './flags.js';
import { EXIT_FAILED, note, raiseExitCode } from './output.js';

/** On a terminal, a burst that nobody collects is cut off after this many lines, until it has paused for a second. */
const MOST_IN_A_ROW = 20;

async function connect(args: RobotFlags): Promise<{ robot: Robot; close(): Promise<boolean> }> {
  const { dir, simulate, seed, fast } = args;
  if (!simulate && hasOwnRobot(dir ?? '')) {
    if (fast || seed !== undefined)
      throw new InputError(
        `--${fast ? 'fast' : 'seed'} is for the simulated robot only. Leave it out, or add --simulate.`,
      );
    const robot = await connectOwnRobot(dir ?? '', note);
    return { robot, close: () => robot.close() };
  }
  if (!simulate && dir !== undefined)
    throw new InputError(
      `--dir ${dir} holds no connection.yaml and cmd_types.py. Name the course's ble_python folder.`,
    );
  note(
    `A simulated robot (seed ${seed ?? 1})${simulate ? '' : ', since this folder has no connection.yaml and cmd_types.py'}.`,
  );
  return simulateRobot({ seed, fast });
}

/** With `json`, stdout is kept for the result. */
function printEvents(robot: Robot, json: boolean): void {
  const out = json ? process.stderr : process.stdout;
  let [inARow, last] = [0, -Infinity];
  robot.on('notice', note);
  robot.on('output', ({ stream, text }) => process[json ? 'stderr' : stream].write(text));
  robot.on('line', (line) => {
    [inARow, last] = [performance.now() - last > 1000 ? 1 : inARow + 1, performance.now()];
    // Noise on the link must not reach the terminal as control codes.
    const text = `< ${line.replace(/[^\P{Cc}\t]/gu, '�')}\n`;
    if (!out.isTTY) out.write(text);
    else if (inARow <= MOST_IN_A_ROW) out.write(CLEAR_LINE + text);
    else if (inARow === MOST_IN_A_ROW + 1)
      note('More lines follow. received() gives them, and collect() makes a table of a log.');
  });
}

/** Connects as the flags ask, and does one job. However the program ends, the stop command goes first. */
export async function withRobot<T>(
  args: RobotFlags & { json?: boolean },
  job: (robot: Robot) => Promise<T>,
): Promise<T> {
  const connection = await connect(args);
  printEvents(connection.robot, args.json ?? false);
  const close = async (): Promise<void> => void ((await connection.close()) || raiseExitCode(EXIT_FAILED));
  const exit = process.exit.bind(process);
  const leave = (code?: number | string | null): void => void close().finally(() => exit(code));
  // Bluetooth cannot write once the process is exiting, so an exit that is typed at the prompt has to wait.
  process.exit = leave as typeof process.exit;
  for (const name of ['SIGTERM', 'SIGHUP'] as const) process.on(name, () => leave(128 + constants.signals[name]));
  // Neither a second Ctrl-C nor a terminal that is gone may end the process before the stop has left.
  process.on('SIGINT', () => undefined);
  for (const stream of [process.stdin, process.stderr]) stream.on('error', () => undefined);
  try {
    return await job(connection.robot);
  } finally {
    await close();
    process.exit = exit;
  }
}
