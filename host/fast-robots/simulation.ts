import { every } from '../base/clock.js';
import { Random } from '../base/random.js';
import { VirtualClock } from '../base/virtual-clock.js';
import { SimulatedBoard } from './link/simulated-board.js';
import { stockSketch } from './link/stock-sketch.js';
import { type Profile, Robot } from './robot.js';
import { COURSE_WORLD, FOOT } from './scans/world.js';
import { parseSettings } from './settings.js';
import { MOVING_SETTINGS, movingSketch } from './waypoints/moving-sketch.js';
import { SimulatedBody } from './waypoints/simulated-body.js';

/** The course's first waypoint. */
const START = { x: -4 * FOOT, y: -3 * FOOT };

export interface Simulation {
  robot: Robot;
  board: SimulatedBoard;
  body: SimulatedBody;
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
  const random = board.random.fork();
  const start = {
    x: START.x + random.normal(3),
    y: START.y + random.normal(3),
    heading: random.between(-Math.PI, Math.PI),
  };
  const body = new SimulatedBody(COURSE_WORLD.walls, start, random);
  board.learn(movingSketch(board, body));
  const settings = parseSettings({ stop: 'STOP', ...MOVING_SETTINGS });
  const characteristics = ['RX_STRING', 'RX_FLOAT'];
  const profile = (): Profile => ({ types: board.types, settings, characteristics });
  const robot = new Robot({ radio: board, clock, simulated: true, profile });
  if (!fast) every(clock, TICK, () => undefined);
  clock.start();
  await robot.link.open();
  return { robot, board, body, close: () => robot.close().finally(() => clock.stop()) };
}
