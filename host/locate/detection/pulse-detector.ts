// Steps 2 to 5 of docs/localization.md for one trigger, and the checks that refuse a pulse.

import { isPeriodic } from '../../audio/beacon-pulse.js';
import { formatCode } from '../../base/code.js';
import { formatPoint, speedOfSound } from '../../base/geometry.js';
import { decibels, minBy } from '../../base/numbers.js';
import { FEWEST_MICROPHONES } from '../../config/limits.js';
import type { Config } from '../../config/schema.js';
import { heard, isSudden, timeArrivals, timeOnsets } from '../timing/arrivals.js';
import type { Edge, PerMicrophone, Timing } from '../timing/arrivals.js';
import type { Template } from '../timing/channel.js';
import type { Core } from '../../dsp/core.js';
import { mayRestOnEcho, retime } from '../timing/echoes.js';
import { findCopies } from './copies.js';
import type { Intake } from './intake.js';
import type { Unsolved } from '../multilateration/fit.js';
import { type Solution, Solver } from '../multilateration/solver.js';
import { isRecorderFault, isUnanimous, positionOf, worstResidual } from '../pulse.js';
import type { Fix, Pulse, Reading, Refusal } from '../pulse.js';
import { REASONS, refuse } from '../refusals.js';
import type { Spans } from './spans.js';
import { PulseWindow } from '../timing/window.js';

export interface Verdict {
  pulse?: Pulse;
  /** The stream position from which to look for the next trigger. */
  resume: number;
}

/** In cm: the `rangeError` within which the microphones agree closely. Faint arrivals count only if they do. */
const CLOSE_AGREEMENT = 5;
/** In cm: the largest residual of a fix at the very start of a recording, which may be the echo of a pulse that was cut off. */
const WORST_RESIDUAL_AT_START = 10;
/** In cm: the largest residual of an early look's fix. Such a microphone is misplaced, so the whole window would change nothing. */
const WORST_EARLY_RESIDUAL = 25;
/**
 * In cm. Arrivals this close together on every microphone are a jump in the recording, not a sound. They must be closer where
 * they also fit a position, as those of a car at the centre of four microphones do.
 */
const SIMULTANEOUS = { ifAllFit: 2, otherwise: 12 };
/** In dB: another source may begin this much less suddenly and still be located, since it never becomes our position. */
const FOREIGN_ALLOWANCE = 5;
/** In seconds: how far before the recording a whole pulse may seem to begin. */
const START_TOLERANCE = 0.0004;

type Evidence = Pick<Pulse, 'microphones' | 'responses'>;

/** Decides what the sound around a trigger is: our pulse, someone else's, or nothing. */
export class PulseDetector {
  readonly #config: Config;
  readonly #spans: Spans;
  readonly #window: PulseWindow;
  readonly #solver: Solver;
  readonly #templates: Template[];
  readonly #periodic: boolean;
  readonly #keepResponses: boolean;
  readonly #cmPerSample: number;

  constructor(core: Core, config: Config, spans: Spans, knownPulses: Float32Array[], keepResponses: boolean) {
    this.#config = config;
    this.#spans = spans;
    this.#window = new PulseWindow(core, spans, config.microphones.length);
    this.#solver = new Solver(core, config);
    this.#templates = knownPulses.map((pulse) => this.#window.prepare(pulse));
    this.#periodic = config.beacon.code === undefined || isPeriodic(config.beacon.code);
    this.#keepResponses = keepResponses;
    this.#cmPerSample = speedOfSound(config.field.temperature) / spans.rate;
  }

  /** `afterRefusal` says that a sound just before this trigger was refused. */
  examine(intake: Intake, trigger: number, afterRefusal: boolean): Verdict {
    this.#window.load(intake, trigger);
    const pulse = this.#identify(afterRefusal);
    return pulse?.ok ? this.#accept(pulse, trigger) : { pulse, resume: trigger + this.#spans.slack };
  }

  /** For live sound: looks at the first `length` samples of a window. Only a clear fix gets a verdict; all else waits for `examine`. */
  examineEarly(intake: Intake, trigger: number, length: number, afterRefusal: boolean): Verdict | undefined {
    const { rate, pulse, history } = this.#spans;
    this.#window.load(intake, trigger, length);
    const onsets = this.#window.findOnsets();
    if (heard(onsets).length < FEWEST_MICROPHONES) return undefined;
    if (this.#window.known > this.#spans.trigger - history && !isSudden(onsets)) return undefined;
    for (const template of this.#templates) {
      const arrivals = this.#window.findArrivals(template, onsets);
      if (!arrivals) continue;
      const timings = timeArrivals(arrivals, rate, this.#periodic);
      if (!timings.every((timing) => timing && timing.position + pulse <= length)) return undefined;
      const fix = this.#locate(timings, true, afterRefusal);
      return fix?.ok && (isUnanimous(fix) || worstResidual(fix) <= WORST_EARLY_RESIDUAL)
        ? this.#accept(fix, trigger)
        : undefined;
    }
    return undefined;
  }

  /** The search goes on once this pulse has passed the last microphone. */
  #accept(pulse: Fix, trigger: number): Verdict {
    const { rate, history } = this.#spans;
    const last = Math.max(...pulse.microphones.flatMap(({ state, arrival }) => (state === 'used' ? arrival! : [])));
    return { pulse, resume: Math.max(trigger + history, last * rate + this.#spans.pulse) };
  }

  /** Tries each known shape of our pulse. Failing that, locates the sound as an unknown one. */
  #identify(afterRefusal: boolean): Pulse | undefined {
    const { rate, trigger, history, window } = this.#spans;
    const onsets = this.#window.findOnsets();
    if (heard(onsets).length < 2) return undefined;
    const sudden = isSudden(onsets);
    // Just after the start of a recording, a faint edge may be the echo of a pulse that was cut off.
    const nearStart = this.#window.known > trigger - history;
    const mayBeCutOff = nearStart && !sudden;

    const { code } = this.#config.beacon;
    let pulse: Pulse | undefined;
    for (const template of this.#templates) {
      const arrivals = this.#window.findArrivals(template, onsets, mayBeCutOff ? onsets.length : undefined);
      if (arrivals) pulse = this.#locate(timeArrivals(arrivals, rate, this.#periodic), true, afterRefusal) ?? pulse;
      if (pulse?.ok) break;
    }
    if (mayBeCutOff)
      return pulse?.ok && isUnanimous(pulse) && worstResidual(pulse) <= WORST_RESIDUAL_AT_START ? pulse : undefined;
    if (pulse?.ok || pulse?.cause === 'copies') return pulse;
    if (code === undefined ? sudden : !pulse && isSudden(onsets, FOREIGN_ALLOWANCE)) {
      const unknown = this.#locateUnknown(onsets, afterRefusal);
      // A faint sound that has no position is not reported.
      if (unknown && (sudden || unknown.ok)) pulse = code === undefined ? unknown : asForeign(unknown, code);
    }
    // A sound that fails at either end of a recording is most likely a pulse that was cut off, and is not reported.
    return pulse?.ok || (!nearStart && this.#window.end >= window) ? pulse : undefined;
  }

  /** Locates a sound by its onsets. Failing that, deconvolves it with the pulse as the clearest channel heard it. */
  #locateUnknown(onsets: PerMicrophone<Edge>, afterRefusal: boolean): Pulse | undefined {
    const byOnsets = this.#locate(timeOnsets(onsets), false, afterRefusal);
    if (!byOnsets || byOnsets.ok || byOnsets.cause === 'copies') return byOnsets;
    const arrivals = this.#window.findArrivals(this.#window.templateFromSound(onsets), onsets);
    const byResponses = arrivals && this.#locate(timeArrivals(arrivals, this.#spans.rate, true), false, afterRefusal);
    return byResponses?.ok ? byResponses : byOnsets;
  }

  #solve(timings: PerMicrophone<Timing>, mostOutliers?: number): Solution | Unsolved {
    const ranges = timings.map((timing) => timing && timing.position * this.#cmPerSample);
    return this.#solver.solve(ranges, mostOutliers);
  }

  /** Where the microphones disagree, looks whether some were timed on an echo. */
  #solvePastEchoes(timings: PerMicrophone<Timing>): { timings: PerMicrophone<Timing>; solution: Solution | Unsolved } {
    const solution = this.#solve(timings);
    if (allAgree(solution) || solution === 'too-few') return { timings, solution };
    const earlier = timings.map(
      (timing, index) => timing && this.#window.channels[index]!.findEarlierOnset(timing.position),
    );
    const isDoubtful = typeof solution !== 'string' && mayRestOnEcho(solution, earlier);
    const retimed = retime(timings, earlier, (each) => this.#solve(each, 0));
    return retimed ?? { timings, solution: isDoubtful ? 'echoes' : solution };
  }

  /** The reason, if two channels carry the same sound. */
  #describeCopies(timings: PerMicrophone<Timing>, solution: Solution | string): string | undefined {
    const copies = findCopies(timings, (index) => this.#window.soundOf(index));
    if (!copies || (!copies.isCertain && allAgree(solution))) return undefined;
    const channels = copies.pair.map((index) => this.#config.microphones[index]!.channel);
    return `channels ${channels.join(' and ')} carry the same sound`;
  }

  #isGlitch(timings: PerMicrophone<Timing>, solution: Solution | Unsolved): boolean {
    const arrivals = heard(timings).map(({ position }) => position);
    const spread = (Math.max(...arrivals) - Math.min(...arrivals)) * this.#cmPerSample;
    const allFit = allAgree(solution) && arrivals.length === timings.length;
    return arrivals.length >= FEWEST_MICROPHONES - 1 && spread <= SIMULTANEOUS[allFit ? 'ifAllFit' : 'otherwise'];
  }

  /** From arrival times to a fix or a refusal. Undefined for a sound that this window does not hold whole. */
  #locate(heardAt: PerMicrophone<Timing>, recognized: boolean, afterRefusal: boolean): Pulse | undefined {
    const { rate, trigger, slack, frame, pulse } = this.#spans;
    const { start, known, end } = this.#window;
    // The window may end too soon for a pulse that begins well after the trigger. That pulse gets a window of its own.
    const isLate = ({ position }: Timing): boolean => position > trigger + slack + frame;
    if (heard(heardAt).every(isLate)) return undefined;
    const { timings, solution } = this.#solvePastEchoes(heardAt);
    const isGlitch = !recognized && this.#isGlitch(timings, solution);
    const used =
      isGlitch || typeof solution === 'string' ? heard(timings) : solution.used.map((index) => timings[index]!);
    if (used.every(isLate)) return undefined;

    const arrivals = timings.map((timing) => timing?.position);
    const refusal = (cause: Refusal['cause'], reason: string): Refusal => {
      const time = (start + Math.min(...used.map(({ position }) => position))) / rate;
      return { ok: false, time, cause, reason, ...this.#evidence(arrivals, recognized) };
    };
    const copies = this.#describeCopies(heardAt, solution);
    if (copies) return refusal('copies', copies);
    if (isGlitch) return refusal('glitch', REASONS.glitch);
    if (typeof solution === 'string') return refusal(solution, REASONS[solution]);
    if (!hasEnoughEvidence(used, solution)) return refusal('too-few', REASONS['too-few']);

    const expected = solution.expected.map((range) => range / this.#cmPerSample);
    const [first, last] = [Math.min(...expected), Math.max(...expected)];
    const isCutOff = first < known - START_TOLERANCE * rate || last + pulse / 2 > end;
    // A refusal must not turn into a fix merely because the window has moved past the first arrival.
    const isPassed = afterRefusal && (first < trigger - slack || this.#missesLoudest(arrivals));
    if (isCutOff || isPassed) return undefined;
    const time = (start + solution.offset / this.#cmPerSample) / rate;
    return { ok: true, time, ...positionOf(solution), recognized, ...this.#evidence(arrivals, recognized, solution) };
  }

  /** The loudest microphone is the nearest. If it has no arrival, the pulse reached it before this window. */
  #missesLoudest(arrivals: PerMicrophone<number>): boolean {
    return arrivals[minBy(arrivals.keys(), (index) => -this.#window.channels[index]!.level.peak)!] === undefined;
  }

  /** What each microphone made of the pulse. */
  #evidence(arrivals: PerMicrophone<number>, recognized: boolean, solution?: Solution): Evidence {
    const microphones = this.#window.channels.map(({ level: { peak, clipped } }, index): Reading => {
      const heardAt = arrivals[index];
      const { channel } = this.#config.microphones[index]!;
      const level = decibels(peak ** 2);
      const reading: Reading = { channel, level, clipped, state: peak === 0 ? 'silent' : 'unheard' };
      if (heardAt === undefined) return reading;
      reading.state = solution && !solution.used.includes(index) ? 'outlier' : 'used';
      reading.arrival = (this.#window.start + heardAt) / this.#spans.rate;
      if (solution) reading.residual = heardAt * this.#cmPerSample - solution.expected[index]!;
      return reading;
    });
    return this.#keepResponses
      ? { microphones, responses: this.#window.responses(recognized ? 'response' : 'sound') }
      : { microphones };
  }
}

/** Whether every microphone that heard the pulse agrees closely. */
function allAgree(solution: Solution | string): solution is Solution {
  return typeof solution !== 'string' && solution.outliers.length === 0 && solution.rangeError <= CLOSE_AGREEMENT;
}

/** Four arrivals often fit some position by chance. So four must each be clear, or else more than four must agree closely. */
function hasEnoughEvidence(used: Timing[], { rangeError }: Solution): boolean {
  if (used.filter(({ clear }) => clear).length >= FEWEST_MICROPHONES) return true;
  return used.length > FEWEST_MICROPHONES && rangeError <= CLOSE_AGREEMENT;
}

function asForeign(pulse: Pulse, code: number): Refusal {
  if (!pulse.ok && isRecorderFault(pulse)) return pulse;
  const reason = `a sound${pulse.ok ? ` at ${formatPoint(pulse)}` : ''} does not match beacon code ${formatCode(code)}`;
  return { ...refuse(pulse, 'foreign', reason), stranger: pulse.ok ? positionOf(pulse) : undefined };
}
