import { speedOfSound } from '../../base/geometry.js';
import { clamp, nextPowerOfTwo } from '../../base/numbers.js';
import { aperture } from '../../config/layout.js';
import type { Config } from '../../config/schema.js';

/** The trigger may be this late for the first arrival, or this early; a failed one is retried this much later. */
const SLACK = 0.003;
/** A ceiling echo trails the direct sound by up to this long, so an arrival must follow this much relative quiet. */
const HISTORY = 0.014;
/** The window fades out over this long. */
const FADE = 0.004;
/** One that is cut short for an early look fades faster, since the fix waits for it. */
const SHORT_FADE = 0.0025;

/** The lengths of the stretches of sound that the localizer works with, in samples. */
export interface Spans {
  rate: number;
  /** The trigger's time step. */
  frame: number;
  /** The longest delay between two microphones. */
  spread: number;
  slack: number;
  pulse: number;
  history: number;
  /** The stretch in which a wrong code leaves its smear. */
  lead: number;
  fade: number;
  shortFade: number;
  /** Where the trigger lies in a window. */
  trigger: number;
  window: number;
  fft: number;
  /** An early look deconvolves only the stretch around each microphone's own onset, which a smaller FFT holds. */
  shortFft: number;
}

export function planSpans({ field, microphones }: Config, rate: number, pulseSeconds: number): Spans {
  // Multiples of 8 suit the kernels, also at half rate.
  const samples = (seconds: number): number => 8 * Math.ceil((seconds * rate) / 8);
  const spread = samples(aperture(microphones) / speedOfSound(field.temperature));
  const [slack, pulse, fade, history] = [samples(SLACK), samples(pulseSeconds), samples(FADE), samples(HISTORY)];
  const shortFade = samples(SHORT_FADE);
  const trigger = history + 2 * slack;
  const window = trigger + spread + slack + pulse + fade;
  const lead = samples(clamp(0.8 * pulseSeconds, 0.003, 0.011));
  // Spare room keeps what the inverse filter smears off one end from wrapping into the other.
  const fft = nextPowerOfTwo(window + pulse);
  return {
    rate,
    frame: samples(0.001),
    spread,
    slack,
    pulse,
    history,
    lead,
    fade,
    shortFade,
    trigger,
    window,
    fft,
    shortFft: Math.min(fft, nextPowerOfTwo(trigger + slack + pulse + shortFade + pulse)),
  };
}
