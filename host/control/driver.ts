import type { Controls } from '../base/controls.js';
import type { DriveState } from './state.js';

/** In seconds. */
export const CONTROL_PERIOD = 0.04;

/** A control that is left out stays as it was. `seconds` asks for the next step sooner than a control period. */
export type Proposal = Partial<Controls> & { seconds?: number };

export type Step<Result> = Proposal | { done: Result };

/** A way of driving. It only proposes: the loop keeps the time, the monitor decides, and the loop sends. */
export interface Driver<Result = void> {
  step(state: DriveState): Step<Result> | Promise<Step<Result>>;
}

export const DONE = { done: undefined };
