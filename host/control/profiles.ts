// What the monitor checks for each way of driving. docs/safety.md prints this table.

import { FRESH_FIX } from '../estimation/tracker.js';

/** What is left out is not checked. Margins are the cm that must be left once the car has stopped. */
export interface Profile {
  /** The seconds for which the car may keep a command before the brakes bite, on top of the command's own delay. */
  reaction: number;
  /** Whether a stalled or slow link is a hazard. */
  link?: boolean;
  /** The age of the last fix, in seconds, from which the car is braked. */
  oldestFix?: number;
  /** Whether silent or stuck distance sensors are a hazard. With `seenGround`, one sensor alone vouches for no new ground. */
  sensors?: 'either' | 'seenGround';
  /** Which echoes count: all that the map does not allow for, only real ones, or also the wall that both sensors face. */
  echo?: { counts: 'offMap' | 'real' | 'wall'; margin: number };
  /** From the car's outline to what is on the map. */
  obstacle?: number;
  /** From the beacon to the field's edge; negative outside. */
  edge?: number;
  /** Whether the driver may go on once the brakes have cleared the hazard. Otherwise the first hazard ends it. */
  resumes?: boolean;
}

/** In seconds. Two control periods: the monitor may just have looked, and the next step may be late. */
const SHORT_REACTION = 0.08;
/** In seconds, for a driver that does not slow down by itself: a late fix or reading, and a second pulse of the brakes. */
const LONG_REACTION = 0.25;
/** The brakes must be on by the time that 2 s have passed without a fix. */
const OLDEST_FIX = 1.7;
/** An echo is placed to within a few cm, and the bumper's corners are not in the beams. */
const ECHO_MARGIN = 10;
/** The beacon may cross the edge by the error of a fix, which is still well within the 10 cm that a referee allows. */
const EDGE_MARGIN = -4;
/** A timed command is not steered back onto the field, so it keeps the whole car on it. */
const TIMED_EDGE_MARGIN = 35;

const route: Profile = {
  reaction: SHORT_REACTION,
  link: true,
  oldestFix: OLDEST_FIX,
  sensors: 'seenGround',
  echo: { counts: 'offMap', margin: ECHO_MARGIN },
  obstacle: 0,
  edge: EDGE_MARGIN,
  resumes: true,
};
const manual: Profile = { reaction: LONG_REACTION, echo: { counts: 'real', margin: ECHO_MARGIN } };
/** A short, slow move to find the heading or the pose, without which the map is of no use. */
const probe: Profile = { reaction: SHORT_REACTION, link: true, sensors: 'either', echo: route.echo };

export const PROFILES = {
  route,
  ownController: { ...route, reaction: LONG_REACTION, resumes: false },
  findHeading: { ...probe, oldestFix: FRESH_FIX },
  lookAround: probe,
  approach: { ...probe, echo: { counts: 'wall', margin: ECHO_MARGIN }, resumes: true },
  wallDrive: { ...probe, reaction: LONG_REACTION, echo: { counts: 'wall', margin: ECHO_MARGIN } },
  experiment: { ...manual, link: true, oldestFix: FRESH_FIX, edge: TIMED_EDGE_MARGIN },
  manual,
  stopping: { reaction: 0 },
} satisfies Record<string, Profile>;
