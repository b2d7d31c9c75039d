import { NEUTRAL } from '../base/controls.js';
import { fit, type Unknown } from '../base/fit.js';
import { mean, round } from '../base/numbers.js';
import { entryPoint } from '../base/package.js';
import { procrustesResiduals } from '../base/procrustes.js';
import { runOnThread } from '../base/worker-pool.js';
import type { CarProfile } from '../config/car-profile.js';
import { MotionModel, type Traits } from '../model/motion.js';
import { retrace } from '../model/predict.js';
import type { Take } from '../model/control-log.js';

const MOTORS = [135, 140, 144, 154, 156, 160, 165];
const STEERINGS = [100, 125, 175, 200];
/** In cm. */
const FIX_ERROR = 1.5;
/** The prior's standard deviation, in each unknown's `scale`. It keeps what the run does not measure near its guess. */
const PRIOR_SCALES = 5;

function misfits(profile: CarProfile, takes: readonly Take[]): number[] {
  const model = new MotionModel(profile);
  const start = model.atRest({ x: 0, y: 0, heading: 0 });
  const residuals = takes.flatMap((take) => procrustesResiduals(retrace(model, start, take), take.fixes));
  return residuals.flatMap(({ x, y }) => [x, y]);
}

/** The profile with which the model, given the same commands, retraces the fixes. `learnt` is the tracker's first guess. */
export function fitProfile(
  old: CarProfile,
  learnt: Traits,
  takes: readonly Take[],
): { profile: CarProfile; residualCm: number } {
  const unknowns: Record<string, Unknown> = {
    timeConstant: { guess: old.timeConstant / learnt.response, scale: 0.1, lowest: 0.3, highest: 6 },
    squareDrag: { guess: old.squareDrag, scale: 0.01, lowest: 0, highest: 0.9 },
    rolling: { guess: learnt.rolling, scale: 4, lowest: 0, highest: 190 },
    braking: { guess: learnt.braking, scale: 40, lowest: 60, highest: 1900 },
    deadTime: { guess: learnt.deadTime, scale: 0.02, lowest: 0, highest: 0.45 },
    servoTime: { guess: old.servoTime, scale: 0.02, lowest: 0.02, highest: 0.9 },
    straight: { guess: learnt.straight, scale: 0.5, lowest: 131, highest: 169 },
    turnDrag: { guess: old.turnDrag, scale: 0.1, lowest: 0, highest: 2.9 },
  };
  const before = new MotionModel(old);
  for (const motor of MOTORS) {
    const guess = Math.max(5, Math.sign(motor - NEUTRAL) * before.finalSpeed(learnt, motor));
    unknowns[`speed${motor}`] = { guess, scale: 10, lowest: 0, highest: 900 };
  }
  for (const steering of STEERINGS) {
    const guess = 1 / Math.abs(before.curvatureFor(learnt, steering));
    unknowns[`radius${steering}`] = { guess, scale: guess / 30, lowest: 30 };
  }

  const profileOf = (values: Record<string, number>, decimals = 9): CarProfile => {
    const size = (motor: number): number =>
      Math.max(
        ...MOTORS.filter((other) => (other - NEUTRAL) * (motor - other) >= 0).map((other) => values[`speed${other}`]!),
      );
    const plain = Object.entries(values)
      .filter(([name]) => name in old)
      .map(([name, value]) => [name, round(value, value > 30 ? decimals - 2 : decimals)]);
    return {
      ...old,
      ...(Object.fromEntries(plain) as Partial<CarProfile>),
      speeds: MOTORS.map((motor) => [motor, round(Math.sign(motor - NEUTRAL) * size(motor), decimals - 2)]),
      radii: STEERINGS.map((steering) => [steering, round(values[`radius${steering}`]!, decimals - 2)]),
    };
  };
  const { values } = fit(
    unknowns,
    (each) => [
      ...misfits(profileOf(each), takes).map((misfit) => misfit / FIX_ERROR),
      ...Object.entries(unknowns).map(([name, { guess, scale }]) => (each[name]! - guess) / scale / PRIOR_SCALES),
    ],
    25,
  );
  const profile = profileOf(values, 3);
  return { profile, residualCm: Math.sqrt(2 * mean(misfits(profile, takes).map((misfit) => misfit ** 2))) };
}

export function fitProfileOnThread(...args: Parameters<typeof fitProfile>): Promise<ReturnType<typeof fitProfile>> {
  return runOnThread(entryPoint('fit-worker'), args);
}
