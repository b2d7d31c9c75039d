// What a car needs before it sets off by its pose: a link, fresh fixes, distance readings, and a heading.

import { JobError } from '../base/errors.js';
import { needsBraking } from '../control/brake.js';
import { DONE, type Driver } from '../control/driver.js';
import { motorForSpeed } from '../control/follower.js';
import { hazardOf } from '../control/loop.js';
import { brokenSensors } from '../control/monitor.js';
import { PROFILES } from '../control/profiles.js';
import { CREEP } from '../control/speed-rules.js';
import { type DriveState, gapAhead, hasNoReadings } from '../control/state.js';
import { StallWatch } from '../control/watch.js';
import { FRESH_FIX } from '../estimation/tracker.js';
import { type Chassis, type Navigation, PATIENCE, standUntil } from './navigation.js';

/** In seconds. Changing the beacon's period takes a while to help. */
const PATIENCE_IF_JAMMED = 20;
/** How often a car that has lost its fixes while braking is checked again. */
const MOST_CHECKS = 3;
/** How often the car creeps to find its heading. */
const MOST_PROBES = 3;
/** The room in cm that finding the heading needs ahead. */
const PROBE_ROOM = 45;
/** After this many seconds, a car that has not moved enough to show its heading is asked for more and more speed. */
const PROBE_SECONDS = 0.8;

/** Stands until link and sensors work and the car `isReady` otherwise. Fails with what is still missing after `patience()` seconds. */
export async function awaitSenses(
  chassis: Chassis,
  signal: AbortSignal,
  isReady: (state: DriveState) => boolean = () => true,
  patience = (): number => PATIENCE,
): Promise<void> {
  const { car, clock, loop, positioning } = chassis;
  const hasAll = (state: DriveState): boolean => !state.link.trouble && !hasNoReadings(state) && isReady(state);
  for (const start = clock.now(); !hasAll(loop.state);) {
    // The link may be back before the fixes are, and another command may have left the motor running.
    if (needsBraking(loop.state)) await loop.brake(signal);
    const { state } = loop;
    if (state.pose.distrust) throw state.pose.distrust;
    if (hasNoReadings(state) && state.sensors.every(({ isDead }) => isDead)) throw new JobError(brokenSensors(state));
    if (clock.now() - start > patience())
      throw (isReady(state) || !car.connected ? state.link.trouble : car.tooSlow) ?? positioning.noFix();
    await standUntil(chassis, hasAll, FRESH_FIX / 10, signal);
  }
}

/** A burst of zeros ends by itself. A broken sensor does not. */
export async function awaitBothSensors(chassis: Chassis, signal: AbortSignal): Promise<void> {
  const isOver = (state: DriveState): boolean =>
    hasNoReadings(state) || state.sensors.every(({ gap }) => gap !== undefined);
  if (await standUntil(chassis, isOver, PATIENCE, signal)) return;
  throw new JobError(`The car has gone as far as the ground was seen. ${brokenSensors(chassis.loop.state)}`);
}

/** Waits for all that, stops the car, and finds its heading if that is unknown. */
export async function regainControl(navigation: Navigation, hasDriven: boolean, signal: AbortSignal): Promise<void> {
  const { loop, tracker, positioning } = navigation;
  const hasFix = ({ pose }: DriveState): boolean => pose.age <= FRESH_FIX && !tracker.inDoubt;
  for (let probes = 0, checks = 0; ;) {
    await awaitSenses(navigation, signal, hasFix, () => (positioning.isJammed ? PATIENCE_IF_JAMMED : PATIENCE));
    const { distrust } = positioning;
    if (distrust) throw distrust;
    // A car that has stood all along needs no braking.
    if (hasDriven || needsBraking(loop.state)) await loop.brake(signal);
    // If the fixes or the link ended meanwhile, the car may have rolled on unseen.
    if (hasDriven && (!hasFix(loop.state) || loop.state.link.trouble) && checks++ < MOST_CHECKS) continue;
    if (tracker.knows === 'pose') return;
    if (probes++ >= MOST_PROBES)
      throw new JobError("The car's heading cannot be found. Give it with place(x, y, degrees).");
    await loop.run(headingProbe(navigation), PROFILES.findHeading, signal).catch(hazardOf);
    // The drive that follows takes up what is left of a creep.
    await loop.brake(signal, { once: loop.state.pose.isKnown });
  }
}

/** Creeps about 10 cm: forwards if the sensors show room there. */
function headingProbe({ loop, tracker, tuning }: Navigation): Driver {
  const { state: first } = loop;
  const direction = gapAhead(first) > PROBE_ROOM ? 1 : -1;
  const stall = new StallWatch();
  return {
    step({ time, model, car, pose }) {
      if (pose.isKnown) return DONE;
      stall.check(time, tracker.at(tracker.lastFixTime));
      // Without a heading the tracker cannot learn that the car is weak.
      const speed = CREEP * (1 + Math.max(0, time - first.time - PROBE_SECONDS));
      const motor = motorForSpeed(model, car, direction, speed, { ...tuning, topSpeed: Infinity });
      return { motor, steering: Math.round(first.car.straight) };
    },
  };
}
