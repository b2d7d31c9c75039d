import { numberIn } from '../../base/arguments.js';
import { distance, formatPoint, type Point, type Pose, signedDegrees } from '../../base/geometry.js';
import { fixed } from '../../base/numbers.js';
import type { Robot } from '../robot.js';
import { readWorld } from '../scans/world-file.js';
import { COURSE_WORLD } from '../scans/world.js';
import { moverOf } from '../waypoints/mover.js';
import { Navigator } from '../waypoints/navigator.js';
import { command } from './command.js';

const FAR = 1e4;
/** After this many seconds, someone may have moved the robot, and the next drive begins with a scan. */
const POSE_LIFE = 1;

const known = new WeakMap<Robot, { world?: string; navigator: Navigator; lastUsed: number }>();

async function navigate<T>(robot: Robot, use: (navigator: Navigator) => T | Promise<T>): Promise<T> {
  const { world } = robot.profile.settings;
  let entry = known.get(robot);
  if (!entry || entry.world !== world) {
    entry = { world, navigator: new Navigator(world === undefined ? COURSE_WORLD : readWorld(world)), lastUsed: 0 };
    known.set(robot, entry);
  }
  if (robot.isDriven || robot.clock.now() - entry.lastUsed > POSE_LIFE) entry.navigator.doubtPose();
  const result = await use(entry.navigator);
  entry.lastUsed = robot.clock.now();
  return result;
}

const pointOf = (x: unknown, y: unknown): Point => ({ x: numberIn('x', x, -FAR, FAR), y: numberIn('y', y, -FAR, FAR) });

function inDegrees<T extends Pose>(pose: T): T {
  return { ...pose, heading: signedDegrees(pose.heading) };
}

export const navigateCommands = {
  place: command({
    usage: 'place(x, y)',
    summary: 'Says about where the robot stands, in cm, which settles a scan that fits two places.',
    run: ({ robot }, x: number, y: number) => navigate(robot, (navigator) => navigator.restart(pointOf(x, y))),
  }),
  loc: command({
    usage: 'loc()',
    summary: 'Scans, and gives the pose after the scan, in cm and degrees.',
    run: ({ robot, signal }) =>
      navigate(robot, async (navigator) => inDegrees(await navigator.locate(moverOf(robot, signal)))),
    show: ({ x, y, sigma, heading }) =>
      `x ${fixed(x, 1)}, y ${fixed(y, 1)} ± ${sigma.toFixed(1)} cm, heading ${Math.round(heading)}°`,
  }),
  goto: command({
    usage: 'goto(x, y)',
    summary: 'Goes there by scan, turn and drive, around the walls. Positions are in cm.',
    async run({ robot, signal }, x: number, y: number) {
      const goal = pointOf(x, y);
      const pose = await navigate(robot, (navigator) => navigator.goTo(moverOf(robot, signal), goal));
      return { ...inDegrees(pose), miss: distance(pose, goal) };
    },
    show: (pose) => `arrived at ${formatPoint(pose)}: miss ${pose.miss.toFixed(1)} cm`,
  }),
};
