// Runs the Kalman filter for the car: it turns commands and fixes into `predict` and `update`, and restarts a filter that is lost.

import { type Controls, NEUTRAL } from '../base/controls.js';
import { alongArc, distance, type Point, type Pose, relativeTo, shifted } from '../base/geometry.js';
import type { CarProfile } from '../config/car-profile.js';
import type { Fix } from '../locate/pulse.js';
import { COMMON_ERROR } from '../locate/multilateration/solver.js';
import { ControlLog } from '../model/control-log.js';
import { type CarState, MotionModel, type Traits } from '../model/motion.js';
import { WEAKEST_BRAKING } from '../model/stopping.js';
import { FASTEST_CAR } from '../config/limits.js';
import { type CarFilter, carFilter, processNoise, VARIABLES } from './car-filter.js';
import { COASTING_FIXES, coastingSpeed } from './coasting.js';
import { HeadingCheck } from './heading-check.js';
import { CARRIED, HeadingSearch } from './heading-search.js';
import { Jitter } from './jitter.js';
import type { Measurement, Step } from './named-filter.js';

/** Most of a fix's covariance is an error that repeats from pulse to pulse. Only this share scatters, and goes into R. */
const SCATTER_SHARE = 0.25;
/** In cm², before that share is taken. With less, the filter would trust one pulse too much. */
const LEAST_VARIANCE = 4;
/** The largest squared Mahalanobis distance. By chi-squared with two degrees of freedom, 1 in 3000 good fixes is further off. */
const GATE = 16;
/** After this many rejected fixes in a row that agree with each other, the estimate is likelier to be wrong than they are. */
const REJECTIONS_TO_RESET = 3;
/** In cm: how far two fixes of one place can lie apart. */
const FIX_SCATTER = 10;
/** In seconds. A second reset this soon after the first shows that the first kept a wrong heading. */
const SOON_AFTER = 1.5;
/** The share of its initial standard deviation that each of the car's parameters keeps right after calibration. */
const CALIBRATED_SHARE = 0.15;
/** In cm/s²: brakes that were measured on an earlier day are known no better than this, since the battery has changed. */
const CALIBRATED_BRAKES = 60;
/** In seconds. With one control period, this keeps the throttle from staying open for 0.5 s without a fix. */
export const FRESH_FIX = 0.45;
/** The heading's largest standard deviation for mapping, in radians. It misplaces an echo at 2 m by 18 cm. */
const SURE_HEADING = 0.09;
/** In seconds. No fix arrives later than this, so the filter need never stay further behind, nor keep older commands. */
const OLDEST_FIX = 1;
/** The last gap's weight in the mean. One that is over `longest` seconds counts as that, since the beacon may have been off. */
const MEAN_GAP = { weight: 0.3, longest: 0.5 };
/** A car that rolls on when it should have stopped has little friction. The estimate of that keeps this share. */
const FRICTION_LEFT = 0.3;
/** In seconds. Over a longer step, one Jacobian no longer describes the motion. */
export const LONGEST_PREDICTION = 0.25;
/** The standard deviations, in cm/s and radians, of a speed and a heading that rest on two fixes: the first, and after a reset. */
const [AT_FIRST, AFTER_RESET] = [
  { speed: 15, heading: 0.3 },
  { speed: 20, heading: 0.25 },
];
/** Someone who puts the car down gets it this close, in cm and radians. */
const PLACING_ERROR = { position: 6, heading: 0.08 };

/** Follows the car from its commands and its fixes, and learns how it differs from its profile. */
export class Tracker {
  model: MotionModel;
  /** `position` comes with the first fix; `pose` once the heading is known too. */
  knows: 'nothing' | 'position' | 'pose' = 'nothing';
  /** When the pulse of the last accepted fix left the car. */
  lastFixTime = -Infinity;
  /** How long it had been since the fix before that, and a running mean of such gaps. */
  lastFixGap = Infinity;
  meanFixGap = 0;
  /** How far the fixes have followed the car, in cm: a measure of how much has been learnt. */
  travelled = 0;
  /** When the motor was last set to neutral. Infinity while it runs. */
  motorOffAt = -Infinity;
  /** The seconds by which commands take longer than on a usual link. The dead time is the car's own, so this is not part of it. */
  linkDelay = 0;
  /** When an echo last showed the speed, in place of fixes. */
  speedMeasuredAt = -Infinity;
  /** When the link last came back after a stall. */
  lastStallEnd = -Infinity;

  readonly #log = new ControlLog();
  readonly #jitter = new Jitter();
  readonly #headingSearch = new HeadingSearch();
  readonly #headingCheck = new HeadingCheck();
  #filter: CarFilter;
  /** The filter stands at the last pulse; everything later is predicted from the log. */
  #time: number;
  /** The last fixes that failed the gate, and the last positions that were accepted. */
  #rejected: Fix[] = [];
  #recent: (Point & { time: number })[] = [];
  #lastReset = -Infinity;

  constructor(model: MotionModel, time = 0) {
    this.#time = time;
    this.model = model;
    this.#filter = carFilter(model.atRest({ x: 0, y: 0, heading: 0 }));
    // A profile that states a battery voltage was written by calibrate(), so its brakes were measured.
    const { braking, battery, brakingError = battery === undefined ? undefined : 0 } = model.profile;
    if (brakingError !== undefined) this.#filter.reset('braking', braking, Math.max(brakingError, CALIBRATED_BRAKES));
  }

  /** The last fix was not believed, so the next few may move the estimate far. */
  get inDoubt(): boolean {
    return this.#rejected.length > 0;
  }

  hasFreshFix(time: number): boolean {
    return time - this.lastFixTime <= FRESH_FIX;
  }

  /** The pose at a recent time, if it is known well enough to place a distance reading from. */
  surePose(time: number): Pose | undefined {
    const isSure = this.knows === 'pose' && this.deviation('heading') <= SURE_HEADING && this.hasFreshFix(time);
    return isSure ? this.at(time) : undefined;
  }

  /** The link was silent between these times, so its commands were most likely held up. */
  linkStalled(from: number, to: number): void {
    this.#log.postpone(from, to);
    this.lastStallEnd = to;
  }

  /** Until this time it is unknown which command the car is obeying. */
  get #commandsDoubtedUntil(): number {
    return this.lastStallEnd + this.#filter.state.deadTime;
  }

  /** The seconds from sending a command to its effect. */
  get commandDelay(): number {
    return this.#filter.state.deadTime + this.linkDelay;
  }

  /** The brakes as weak as they may still prove to be: two standard deviations under what has been learnt. */
  get weakBrakes(): Pick<Traits, 'braking' | 'reverseBraking'> {
    const { braking, reverseBraking } = this.#filter.state;
    const weak = Math.min(braking, Math.max(WEAKEST_BRAKING, braking - 2 * this.deviation('braking')));
    const share = reverseBraking - this.deviation('reverseBraking');
    const backwards = Math.max(Math.min(weak, WEAKEST_BRAKING), weak * share);
    return { braking: weak, reverseBraking: backwards / weak };
  }

  /** The curvature that the profile gives for the steering command at a recent time. Nothing that was learnt enters it. */
  commandedCurvature(time: number): number {
    const { model } = this;
    const { steering } = this.#log.at(time - model.profile.deadTime - model.profile.servoTime / 2);
    return model.curvatureFor(model.atRest(this.#filter.state), steering);
  }

  get covariance(): Fix['covariance'] {
    const filter = this.#filter;
    return [filter.covariance('x', 'x'), filter.covariance('x', 'y'), filter.covariance('y', 'y')];
  }

  deviation(name: keyof CarState): number {
    return this.#filter.deviation(name);
  }

  /** Logs a command that was just sent: the input u of later predictions. */
  command(time: number, controls: Controls): void {
    this.catchUp(time);
    this.#log.add(time + this.linkDelay, controls);
    this.#headingCheck.command(time + this.linkDelay, controls.motor);
    this.motorOffAt = controls.motor === NEUTRAL ? Math.min(this.motorOffAt, time + this.linkDelay) : Infinity;
  }

  /** Starts from a profile that was just measured, in place of all that was learnt. */
  adopt(profile: CarProfile): void {
    this.model = new MotionModel(profile);
    const fresh = this.model.atRest(this.#filter.state);
    for (const name of Object.keys(VARIABLES) as (keyof CarState)[]) {
      // The states with bounds are the car's parameters.
      if (VARIABLES[name].lowest !== undefined)
        this.#filter.reset(name, fresh[name], CALIBRATED_SHARE * VARIABLES[name].deviation);
    }
  }

  /** Moves the filter on while no fixes come, so that `at` never has to predict far. */
  catchUp(now: number): void {
    if (now - this.#time > 2 * OLDEST_FIX) this.#advance(now - OLDEST_FIX);
  }

  /** The state at a recent time, or at a future one if no more commands are sent. `supposing` replaces what was learnt. */
  at(time: number, supposing?: Partial<Traits>): CarState {
    const state = supposing ? { ...this.#filter.state, ...supposing } : this.#filter.state;
    if (time >= this.#time) return this.#log.play(this.model, state, this.#time, time);
    const axle = alongArc(this.model.axle(state), state.speed * (time - this.#time), state.curvature);
    return { ...state, ...this.model.beacon(axle) };
  }

  place(time: number, pose: Pose, speed = 0): void {
    this.#advance(time);
    this.#moveTo(pose, PLACING_ERROR.position);
    this.#filter.reset('heading', pose.heading, PLACING_ERROR.heading);
    this.#filter.reset('speed', speed, 1 + Math.abs(speed));
    this.#recent = [];
    this.#headingSearch.restart();
    this.knows = 'pose';
  }

  /** For a car that was braked without fixes to show the result. */
  assumeStanding(time: number): void {
    this.#advance(time);
    this.#filter.reset('speed', 0, this.deviation('speed'));
  }

  /**
   * Checks the speed against the fixes since the motor last ran, and returns whether they show it well enough.
   * The filter alone is slow to notice a slight roll, since its model says that friction has ended it.
   */
  checkCoasting(): boolean {
    const { state } = this.#filter;
    const fixes = this.#recent.filter(
      ({ time }) => time > Math.max(this.motorOffAt + state.deadTime, this.#commandsDoubtedUntil),
    );
    const coasting = coastingSpeed(fixes.map((fix) => [fix.time, relativeTo(state, fix).x]));
    if (!coasting) return false;
    if (Math.abs(coasting.speed) <= Math.abs(state.speed) + coasting.error) return coasting.isFinal;
    this.#filter.reset('speed', coasting.speed, coasting.error);
    this.#filter.reset('rolling', FRICTION_LEFT * state.rolling, this.deviation('rolling'));
    return true;
  }

  /** Returns whether the fix was believed. */
  addFix(fix: Fix): boolean {
    if (fix.time < this.#time) return false;
    this.#advance(fix.time);
    this.#jitter.add(fix);
    if (this.knows !== 'pose') this.#seekHeading(fix);
    else {
      const passesGate = this.#filter.update(this.#measurementOf(fix), GATE);
      if (!passesGate && !this.#recover(fix)) return false;
    }
    this.#rejected = [];
    this.#checkHeading(fix);
    this.#noteMeasured(fix);
    return true;
  }

  /** Takes in a distance ahead that `expect` predicts from a pose. Returns whether it was believed. */
  addRange(time: number, range: number, variance: number, expect: (beacon: Pose) => number): boolean {
    this.#advance(time);
    if (!this.#filter.update(this.#filter.measurementOf(range, variance, expect), GATE)) return false;
    const { state } = this.#filter;
    this.#noteMeasured({ time, ...shifted(state, expect(state) - range) });
    return true;
  }

  /** Takes in a measured speed, unless fixes show it anyway. Returns whether it did. */
  addSpeed(time: number, speed: number, deviation: number): boolean {
    if (time - this.lastFixTime < 2 * OLDEST_FIX || time < this.#time) return false;
    this.#advance(time);
    this.#filter.update({ innovation: [speed - this.#filter.state.speed], H: [{ speed: 1 }], R: [[deviation ** 2]] });
    this.speedMeasuredAt = time;
    return true;
  }

  /** A copy of the filter at `time`, to start a particle from. */
  fork(time: number): CarFilter {
    this.#advance(time);
    return this.#filter.copy();
  }

  /** The motion model f and the process noise Q between two recent times, under the commands that were sent. */
  stepBetween(from: number, to: number): Step<CarState> {
    return {
      move: (state) => this.#log.play(this.model, state, from, to),
      noise: (before, after) => processNoise(before, after, to - from, from < this.#commandsDoubtedUntil),
    };
  }

  /** Takes over a particle's filter at `time`. Unless the particle filter is `sure`, the pose counts as unknown. */
  follow(time: number, filter: CarFilter, sure: boolean): void {
    this.#filter = filter.copy();
    this.#time = time;
    this.#log.forgetBefore(time - OLDEST_FIX);
    this.#rejected = [];
    this.knows = sure ? 'pose' : 'nothing';
    if (sure) this.#noteMeasured({ x: filter.state.x, y: filter.state.y, time });
    else this.#recent = [];
  }

  /** A fix measures x and y directly, so H picks those two states. */
  #measurementOf({ x, y, covariance: [xx, xy, yy] }: Fix): Measurement<CarState> {
    const { state } = this.#filter;
    const scatterOf = (variance: number): number =>
      SCATTER_SHARE * Math.max(LEAST_VARIANCE, variance - COMMON_ERROR ** 2) + this.#jitter.variance;
    return {
      innovation: [x - state.x, y - state.y],
      H: [{ x: 1 }, { y: 1 }],
      R: [
        [scatterOf(xx), SCATTER_SHARE * xy],
        [SCATTER_SHARE * xy, scatterOf(yy)],
      ],
    };
  }

  #noteMeasured(place: Point & { time: number }): void {
    this.#recent = [...this.#recent.slice(1 - COASTING_FIXES.most), place];
    this.lastFixGap = place.time - this.lastFixTime;
    this.meanFixGap += MEAN_GAP.weight * (Math.min(this.lastFixGap, MEAN_GAP.longest) - this.meanFixGap);
    this.travelled += Math.abs(this.#filter.state.speed) * Math.min(this.lastFixGap, LONGEST_PREDICTION);
    this.lastFixTime = place.time;
  }

  /** The prediction step, up to `time`. */
  #advance(time: number): void {
    while (this.#time < time) {
      const [from, to] = [this.#time, Math.min(time, this.#time + LONGEST_PREDICTION)];
      const { speed } = this.#filter.state;
      this.#filter.predict(this.stepBetween(from, to));
      this.#headingSearch.drive(((speed + this.#filter.state.speed) / 2) * (to - from));
      this.#time = to;
    }
    this.#log.forgetBefore(this.#time - OLDEST_FIX);
  }

  #moveTo({ x, y }: Point, deviation: number): void {
    this.#filter.reset('x', x, deviation);
    this.#filter.reset('y', y, deviation);
  }

  #seekHeading(fix: Fix): void {
    this.#moveTo(fix, fix.sigma / 2);
    const found = this.#headingSearch.add(fix, this.#filter.state, this.model.profile.beaconOffset);
    this.knows = found ? 'pose' : 'position';
    if (!found) return;
    this.#filter.reset('heading', found.heading, AT_FIRST.heading);
    this.#filter.reset('speed', found.speed, AT_FIRST.speed);
  }

  #checkHeading(fix: Fix): void {
    if (this.knows !== 'pose' || fix.time < this.#commandsDoubtedUntil) return this.#headingCheck.restart();
    const { state } = this.#filter;
    const speed = this.#headingCheck.add(fix, state, this.#log.at(fix.time - state.deadTime).motor, state.deadTime);
    if (speed !== undefined) this.#forgetHeading(fix, speed);
  }

  #forgetHeading(fix: Fix, speed: number): void {
    this.#filter.reset('speed', speed, AFTER_RESET.speed);
    this.#headingSearch.restart();
    this.#seekHeading(fix);
  }

  /** For a fix that failed the gate. Restarts the filter from the last two if enough agree, and returns whether it did. */
  #recover(fix: Fix): boolean {
    const last = this.#rejected.at(-1);
    const follows = last && distance(last, fix) <= FIX_SCATTER + FASTEST_CAR * (fix.time - last.time);
    this.#rejected = follows ? [...this.#rejected, fix] : [fix];
    if (!last || this.#rejected.length < REJECTIONS_TO_RESET) return false;

    this.#recent = [];
    const { state } = this.#filter;
    const [dx, dy] = [fix.x - last.x, fix.y - last.y];
    const seconds = fix.time - last.time;
    const speed = (dx * Math.cos(state.heading) + dy * Math.sin(state.heading)) / seconds;
    const isRepeated = fix.time - this.#lastReset < SOON_AFTER;
    this.#lastReset = fix.time;
    if (isRepeated || distance(state, fix) > CARRIED) {
      // After a gap in the link the heading is a better guide to the car's direction than the commands, which it may have missed.
      const direction = Math.sign(fix.time - this.lastStallEnd < SOON_AFTER ? speed : state.speed);
      this.#forgetHeading(fix, (direction * Math.hypot(dx, dy)) / seconds);
      return true;
    }
    this.#moveTo(fix, fix.sigma / 2);
    this.#filter.reset('speed', speed, AFTER_RESET.speed);
    this.#filter.reset('heading', state.heading, Math.max(AFTER_RESET.heading, this.deviation('heading')));
    return true;
  }
}
