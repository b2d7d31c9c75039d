import type { Controls } from '../base/controls.js';
import type { Goal, Leg } from '../model/path.js';
import type { Progress } from './follower.js';
import type { Profile } from './profiles.js';
import type { DriveState } from './state.js';

/** The state, and where the car will be on its leg when the next command lands. */
export interface Situation extends DriveState {
  leg: Leg;
  progress: Progress;
  isLastLeg: boolean;
  goal: Goal;
}

/** The next commands; or that the leg ends, and the car must be braked so many seconds from now. */
export type Order = Controls | { brakeIn: number };

/** Steers along one leg of a path: the station's own follower, or a team's controller. */
export interface Controller {
  /** Whether it stays so close to its path that straying calls for a new one. */
  readonly isExact: boolean;
  /** What the monitor holds its commands to. */
  readonly profile: Profile;
  /** Called once in every control period. */
  next(situation: Situation): Order | Promise<Order>;
  /** The error that ends the drive if the monitor has overruled it. Without one, the drive plans anew. */
  blame?(reason: string): Error;
}
