// The snapshot from which a driver and the monitor decide. What is stale in it is unknown, never clear.

import type { Clock } from '../base/clock.js';
import type { Controls } from '../base/controls.js';
import { JobError } from '../base/errors.js';
import { shifted } from '../base/geometry.js';
import type { Car } from '../car/car.js';
import { halfBeam, READS_LONG_BELOW, sensorOn, SENSORS, type Side } from '../car/sensors.js';
import type { Echo, EchoTrack } from '../estimation/echo-track.js';
import type { Tracker } from '../estimation/tracker.js';
import type { FieldMap } from '../mapping/map.js';
import type { CarState, MotionModel } from '../model/motion.js';

/** Where the pose comes from, and what is wrong with it. */
export interface Positioning {
  /** The pose's expected error in cm, where it comes from a map and the distance sensors instead of the beacon. */
  readonly sigmaOnMap: number | undefined;
  /** Whether another sound is drowning our pulses. */
  readonly isJammed: boolean;
  /** Why the fixes must not be driven by, though they look good. */
  readonly distrust: Error | undefined;
  /** Says why there are no fixes. */
  noFix(): Error;
}

/** What the state is read from. */
export interface Senses {
  car: Car;
  clock: Clock;
  tracker: Tracker;
  /** The tracker's pose is relative to a wall, so the map and the field's edge say nothing about it. */
  hasOwnFrame?: boolean;
  map: FieldMap;
  /** One for each distance sensor. None while the user has said to drive without them. */
  echoes(): readonly EchoTrack[];
  positioning: Positioning;
}

/** Gaps are the bumper's, in cm, at the moment when a command lands. They are Infinity where there is no such echo. */
export interface SensorState {
  side: Side;
  /** The seconds since its last measurement. */
  age: number;
  /** To its last echo, ghost or not. Undefined once that is stale. */
  gap: number | undefined;
  /** To an echo that is known to be real. */
  realGap: number;
  /** Whether the map has an obstacle where its last echo came from. */
  isOnMap: boolean;
  /** The car answers, but this sensor has long given only zeros or one stuck value. */
  isDead: boolean;
}

export interface DriveState {
  time: number;
  model: MotionModel;
  /** When a command that is sent now reaches the car, `commandDelay` seconds from now. */
  car: CarState;
  commandDelay: number;
  /** The same if the brakes are as weak as they may still prove to be. */
  weak: CarState;
  /** The standard deviations of the speed and of the brakes' strength. */
  speedError: number;
  brakingError: number;
  /** The last commands that were sent. */
  controls: Controls;
  /** `excessDelay` is what a slow link adds to a round trip. */
  link: { trouble?: JobError; isStalled: boolean; excessDelay: number; sinceStall: number };
  /** `age` is that of the last fix, and `lastGap` the time between it and the one before. */
  pose: { isKnown: boolean; isOnField: boolean; age: number; lastGap: number; sigmaOnMap?: number; distrust?: Error };
  /** How far the fixes have followed the car: a measure of how much has been learnt. */
  travelled: number;
  sensors: SensorState[];
  space: FieldMap['space'];
}

/** In seconds. Twice the slowest round trip: commands are no longer getting through. */
const LINK_STALLED_AFTER = 0.27;
/** In seconds: a sensor has missed two renewals. */
const STALE_AFTER = 0.55;
/** In seconds: it has missed five. Bursts of zeros seldom last as long. */
const DEAD_AFTER = 1.1;

/** The seconds by which a slow link ages a reading: a round trip between two polls, and half of one for the reply. */
export function readingDelay(excessDelay: number): number {
  return 1.5 * excessDelay;
}

function isLinkStalled({ car, clock }: Senses): boolean {
  return !car.connected || clock.now() - car.lastHeard > LINK_STALLED_AFTER + car.excessDelay;
}

/** Why the link is no good for driving at present, if so. */
function linkTrouble(senses: Senses): JobError | undefined {
  if (!isLinkStalled(senses)) return senses.car.tooSlow;
  return new JobError(`The car on ${senses.car.name} stopped answering. Check that it is on and in range.`);
}

export function readState(senses: Senses): DriveState {
  const { car, clock, tracker, positioning } = senses;
  const [time, { commandDelay }] = [clock.now(), tracker];
  const landing = tracker.at(time + commandDelay);
  return {
    time,
    model: tracker.model,
    car: landing,
    commandDelay,
    weak: tracker.at(time + commandDelay, tracker.weakBrakes),
    speedError: tracker.deviation('speed'),
    brakingError: tracker.deviation('braking'),
    controls: car.controls,
    link: {
      trouble: linkTrouble(senses),
      isStalled: isLinkStalled(senses),
      excessDelay: car.excessDelay,
      sinceStall: time - tracker.lastStallEnd,
    },
    pose: {
      isKnown: tracker.knows === 'pose',
      isOnField: !senses.hasOwnFrame,
      age: time - tracker.lastFixTime,
      lastGap: tracker.lastFixGap,
      sigmaOnMap: positioning.sigmaOnMap,
      distrust: positioning.distrust,
    },
    travelled: tracker.travelled,
    sensors: senses.echoes().map((track) => readSensor(senses, track, landing)),
    space: senses.map.space,
  };
}

function readSensor(senses: Senses, { side, latest, real }: EchoTrack, landing: CarState): SensorState {
  const { car, clock, tracker } = senses;
  const gapTo = ({ distance, time, speed }: Echo): number => {
    // So short a reading is too long by an unknown amount.
    const gap = distance < READS_LONG_BELOW ? 0 : distance - SENSORS.behindBumper;
    const seconds = clock.now() + tracker.commandDelay - (time - SENSORS.lag);
    return gap - ((speed + landing.speed) / 2) * seconds;
  };
  const measured = latest?.time ?? -Infinity;
  const slack = readingDelay(car.excessDelay);
  const isFresh = clock.now() - measured <= STALE_AFTER + slack;
  return {
    side,
    age: clock.now() - measured,
    gap: latest && isFresh ? gapTo(latest) : undefined,
    realGap: real && clock.now() - real.time <= DEAD_AFTER + slack ? gapTo(real) : Infinity,
    isOnMap: latest !== undefined && isOnMap(senses, latest),
    // A stalled link says nothing about the sensors.
    isDead: car.lastHeard - Math.max(measured, tracker.lastStallEnd) > DEAD_AFTER + slack,
  };
}

function isOnMap({ tracker, map: { space } }: Senses, { side, distance, time }: Echo): boolean {
  if (distance === Infinity || space.isEmpty) return false;
  const sensor = sensorOn(space.car, tracker.at(time - SENSORS.lag), side);
  return [-1, 0, 1].some((edge) => {
    const { x, y } = shifted({ ...sensor, heading: sensor.heading + edge * halfBeam(space.car) }, distance);
    return space.distanceAt(x, y) <= 0;
  });
}

/** The seconds since the last fix, or between it and the one before if that was longer. */
export function fixAge({ pose }: DriveState): number {
  return Math.max(pose.age, pose.lastGap);
}

export function hasNoReadings({ sensors }: DriveState): boolean {
  return sensors.length > 0 && sensors.every(({ gap }) => gap === undefined);
}

/** To the nearest echo. Without any fresh reading the way is unknown, which counts as no room. */
export function gapAhead(state: DriveState): number {
  return hasNoReadings(state) ? 0 : Math.min(...state.sensors.flatMap(({ gap }) => gap ?? []));
}

/** An echo within this many cm counts even if it is on the map, since pose and map may be a little off. */
const VERY_NEAR = 25;

/** To the nearest echo that a path on the map does not allow for. */
export function gapOffMap({ sensors }: DriveState): number {
  return Math.min(...sensors.map(({ gap = Infinity, isOnMap }) => (isOnMap && gap > VERY_NEAR ? Infinity : gap)));
}

/** To the nearest echo that is known to be real. */
export function gapToRealEcho({ sensors }: DriveState): number {
  return Math.min(...sensors.map(({ realGap }) => realGap));
}

/** Both beams meet a wall ahead, and a ghost is always nearer, so the wall is no nearer than the further echo. */
export function gapToWall(state: DriveState): number {
  return Math.min(gapToRealEcho(state), Math.max(...state.sensors.map(({ gap = 0 }) => gap)));
}
