import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { distance } from '#host/base/geometry.js';
import { bindCommands, robotScripts } from '#host/fast-robots/commands/index.js';
import { FOOT } from '#host/fast-robots/scans/world.js';
import { simulateRobot } from '#host/fast-robots/simulation.js';
import { importScript } from '#host/loader/module.js';
import { needs } from './needs.js';
import { RECORDINGS } from './recordings.js';

export const SCANS = join(RECORDINGS, '..', 'fast-robots');

export function withScans(test) {
  return needs(test, existsSync(SCANS), "the students' scans are not there; see docs/accuracy.md");
}

/** Each is named after its position in feet. The robot of the text files turns clockwise. */
export function realScans() {
  return readdirSync(SCANS).flatMap((name) => {
    const [, x, y] = /\((-?\d),(-?\d)\)/.exec(name) ?? /^(-?\d)_(-?\d)_/.exec(name) ?? [];
    return x ? [{ path: join(SCANS, name), x: FOOT * +x, y: FOOT * +y, clockwise: name.endsWith('.txt') }] : [];
  });
}

/** Runs the waypoint script on a simulated robot, and gives the true miss at each waypoint that it reached. */
export async function driveWaypoints(seed) {
  const { robot, body, close } = await simulateRobot({ seed, fast: true });
  const scripts = robotScripts();
  const commands = bindCommands({ robot, scripts, signal: robot.signal });
  const script = await robot.clock.hold(scripts.load('waypoints').then(importScript));
  const [misses, log] = [[], console.log];
  const goto = async (x, y) => {
    const arrival = await commands.goto(x, y);
    misses.push(distance(body.pose, { x, y }));
    return arrival;
  };
  console.log = () => undefined;
  const failure = await script.default({ ...commands, goto }).catch((error) => error);
  console.log = log;
  await close();
  return { misses, touches: body.touches, failure };
}
