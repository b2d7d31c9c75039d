import { every } from '../base/clock.js';
import { Random } from '../base/random.js';
import { VirtualClock } from '../base/virtual-clock.js';
import { SimulatedBoard } from './link/simulated-board.js';
import { stockSketch } from './link/stock-sketch.js';
import { type Profile, Robot } from './robot.js';
import { parseSettings } from './settings.js';

export interface Simulation {
  robot: Robot;
  board: SimulatedBoard;
  /** Resolves to false if the last stop was not confirmed. */
  close(): Promise<boolean>;
}

/** A paced clock moves only from timer to timer, and never reaches one that is over a quarter of a second ahead. */
const TICK = 0.05;

/** A robot on virtual time, connected. `board.learn()` gives it more commands. */
export async function simulateRobot({ seed = 1, fast = false } = {}): Promise<Simulation> {
  const clock = new VirtualClock({ paced: !fast });
  const board = new SimulatedBoard(clock, new Random(seed));
  board.learn(stockSketch(board));
  const settings = parseSettings({ stop: 'STOP' });
  const characteristics = ['RX_STRING', 'RX_FLOAT'];
  const profile = (): Profile => ({ types: board.types, settings, characteristics });
  const robot = new Robot({ radio: board, clock, simulated: true, profile });
  if (!fast) every(clock, TICK, () => undefined);
  clock.start();
  await robot.link.open();
  return { robot, board, close: () => robot.close().finally(() => clock.stop()) };
}
