// The course's Kalman filter, with the distance to the wall and the speed towards it as its state.

import { clamp, median } from '../../base/numbers.js';
import { NamedFilter } from '../../estimation/named-filter.js';
import { speedAt, travelled } from '../../setup/step-response.js';
import { readingsOf, type StepFit } from './step-fit.js';
import type { StepRow } from './step-log.js';

export interface Estimate {
  distance: number;
  speed: number;
}

/** In mm: the sensor's usual noise, and the least that it is believed to have. */
const [USUAL_NOISE, LEAST_NOISE] = [20, 5];
/** How far the speed strays from the prediction in a second, in mm/s, with drag and mass and without. */
const SPEED_NOISE = { model: 150, none: 600 };
/** A reading five standard deviations off is an outlier, but two in a row mean a crash. */
const [GATE, MOST_REFUSED] = [25, 2];
const UNKNOWN_SPEED = 1000;

/** Moves the state on by `dt`. Without drag and mass, the best prediction is that the speed stays. */
function motion({ result, pwm, used }: StepFit, row: StepRow, dt: number): (state: Estimate) => Estimate {
  if (!result) return ({ distance, speed }) => ({ distance: distance - speed * dt, speed });
  const { from, finalSpeed, timeConstant } = result.rise;
  const input = pwm ? row.pwm! / pwm : Number(row.time <= used.at(-1)!.time);
  // The car answers its input late, so the step counts from when it sets off.
  const driven = clamp(row.time + dt - from, 0, dt);
  const push = { finalSpeed: input * finalSpeed, timeConstant };
  const kept = Math.exp(-dt / timeConstant);
  return ({ distance, speed }) => ({
    distance: distance - speed * timeConstant * (1 - kept) - travelled(push, driven),
    speed: speed * kept + speedAt(push, driven),
  });
}

/** Predicts at every row, and corrects at those with a new reading. */
export function runKalman(rows: readonly StepRow[], fit: StepFit): Estimate[] {
  const noise = Math.max(LEAST_NOISE, fit.curve?.noise ?? USUAL_NOISE);
  const speedNoise = fit.result ? SPEED_NOISE.model : SPEED_NOISE.none;
  // The very first reading may be an outlier.
  const firstReadings = readingsOf(rows).slice(0, 3);
  const start = median(firstReadings.map(({ distance }) => distance)) || 0;
  const filter = new NamedFilter<Estimate>(
    { distance: start, speed: 0 },
    { distance: { deviation: noise, differenceStep: 1 }, speed: { deviation: speedNoise / 3, differenceStep: 1 } },
  );
  let refused = 0;
  return rows.map(({ time, distance }, index) => {
    const before = rows[index - 1];
    if (!before) return filter.state;
    const dt = time - before.time;
    filter.predict({ move: motion(fit, before, dt), noise: () => ({ speed: speedNoise ** 2 * dt }) });
    if (distance === undefined) return filter.state;
    const reading = { innovation: [distance - filter.state.distance], H: [{ distance: 1 }], R: [[noise ** 2]] };
    refused = filter.update(reading, GATE) ? 0 : refused + 1;
    if (refused >= MOST_REFUSED) {
      filter.reset('distance', distance, noise);
      filter.reset('speed', 0, UNKNOWN_SPEED);
      refused = 0;
    }
    return filter.state;
  });
}
