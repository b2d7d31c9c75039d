import { speedOfSound } from '../../base/geometry.js';
import { clamp, nextPowerOfTwo } from '../../base/numbers.js';
import { aperture } from '../../config/layout.js';
import type { Config } from '../../config/schema.js';

/** In seconds: how much earlier or later than the trigger the first arrival may be. A failed trigger is retried this much later. */
const SLACK = 0.003;
/** In seconds. A ceiling echo trails the direct sound by up to this long, so an arrival is compared with this much sound before it. */
const HISTORY = 0.014;
/** In seconds: the taper at the window's end. An early look has the short one, since the fix waits for it. */
const [FADE, SHORT_FADE] = [0.004, 0.0025];

/**
 * The lengths of the stretches of sound that the localizer works with, in samples. A window is laid out as
 *
 *     | slack | history | slack |  spread  | slack | pulse | fade |
 *     0                         ^ trigger                         ^ window
 */
export interface Spans {
  rate: number;
  /** 1 ms: the trigger's time step. */
  frame: number;
  /** The longest delay between two microphones. */
  spread: number;
  slack: number;
  pulse: number;
  history: number;
  /** The stretch before a peak of the impulse response that holds the side lobes of a wrong code. */
  lead: number;
  fade: number;
  shortFade: number;
  trigger: number;
  window: number;
  fft: number;
  /** An early look deconvolves only the stretch around each microphone's own onset, which a smaller FFT holds. */
  shortFft: number;
}

export function planSpans({ field, microphones }: Config, rate: number, pulseSeconds: number): Spans {
  // The kernels take 4 values at a time, and envelopes have half the sample rate.
  const samples = (seconds: number): number => 8 * Math.ceil((seconds * rate) / 8);
  const spread = samples(aperture(microphones) / speedOfSound(field.temperature));
  const [slack, pulse, fade, history] = [samples(SLACK), samples(pulseSeconds), samples(FADE), samples(HISTORY)];
  const shortFade = samples(SHORT_FADE);
  const trigger = history + 2 * slack;
  const window = trigger + spread + slack + pulse + fade;
  const lead = samples(clamp(0.8 * pulseSeconds, 0.003, 0.011));
  // Zero padding: an FFT convolves circularly, which would wrap one end of the window into the other.
  const fft = nextPowerOfTwo(window + pulse);
  const shortFft = Math.min(fft, nextPowerOfTwo(trigger + slack + pulse + shortFade + pulse));
  const frame = samples(0.001);
  return { rate, frame, spread, slack, pulse, history, lead, fade, shortFade, trigger, window, fft, shortFft };
}
