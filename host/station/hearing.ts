import { JobError, messageOf } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import type { Car } from '../car/car.js';
import { type BeaconSettings, differingSettings } from '../car/protocol.js';
import type { Config } from '../config/schema.js';
import { Listener } from '../locate/streaming/listener.js';
import type { Pulse, Refusal } from '../locate/pulse.js';
import { explainRefusals } from '../locate/refusals.js';
import { microphoneWarnings } from '../locate/warnings.js';
import { InterferenceWatch } from './beacon-interference.js';
import type { Rig } from './rig.js';

/** A microphone's trouble is reported when it shows in most of this many pulses. */
const PULSES_PER_REVIEW = 10;
/** Refusals this recent, in seconds, explain why there is no fix. */
const RECENT = 3;

const changesPulse = (a: BeaconSettings, b: BeaconSettings): boolean =>
  differingSettings(a, b).some((key) => key !== 'repetition');

/** Keeps the localizer in step with the car's beacon, and watches how well that is heard. */
export class Hearing extends Emitter<{ notice: string }> {
  readonly listener: Listener;
  /** The config with the beacon as it really sounds. */
  config: Config;
  /** The config as it was when each recording was made, by the file's full path. */
  readonly recorded = new Map<string, Config>();
  /** While set, the beacon's period is being measured and must not be varied. */
  keepsPeriod = false;

  /** The car, where its beacon is the one that we hear: a recording has its own. */
  readonly #car?: Car;
  readonly #interference: InterferenceWatch;
  readonly #warned = new Set<string>();
  readonly #unreviewed: Pulse[] = [];
  #refused: Refusal[] = [];

  constructor(config: Config, { clock, source, openStream }: Rig & Required<Pick<Rig, 'source'>>, car?: Car) {
    super();
    this.#car = source.recorded ? undefined : car;
    this.config = { ...config, beacon: { ...config.beacon, ...this.#car?.beacon } };
    this.#interference = new InterferenceWatch(config.beacon.repetition);
    this.listener = new Listener(source, clock, this.config, openStream);
    this.listener.on('notice', (text) => this.emit('notice', text));
    this.listener.on('pulse', (pulse) => this.#review(pulse));
    if (this.#car) this.#followBeacon(this.#car, config);
  }

  get isJammed(): boolean {
    return this.#interference.jammed;
  }

  /** Says why there are no fixes. */
  noFix(now: number): JobError {
    const refusals = this.#refused.filter(({ time }) => now - time < RECENT);
    const silent =
      this.#car?.beacon.code === 0 ? "The car's beacon has code 0, which is silent. Reset the car." : undefined;
    const heard =
      refusals.length > 0
        ? explainRefusals(refusals)
        : 'no beacon pulse found. Check that the beacon sounds, and that these are its microphones.';
    return new JobError(
      [`No fix: ${this.listener.trouble ?? silent ?? heard}`, ...microphoneWarnings(refusals, this.config)].join(' '),
    );
  }

  /** Call often. While `navigating`, missing fixes are reason enough to try another period. */
  avoidInterference(now: number, navigating: boolean): void {
    const car = this.#car;
    if (!car?.beaconOn || !car.connected || car.role !== 'driver' || this.keepsPeriod)
      return this.#interference.restart(now);
    const repetition = this.#interference.review(
      now,
      car.beacon.repetition / car.beacon.bitRate,
      navigating && !this.listener.trouble,
    );
    if (repetition === undefined) return;
    this.#warnOnce('Few of our pulses are heard. In case another beacon drowns them, our repetition is being varied.');
    car.configureBeacon({ repetition }).catch((error: unknown) => this.emit('notice', messageOf(error)));
  }

  #followBeacon(car: Car, original: Config): void {
    const first = car.beacon;
    let current = first;
    car.on('beacon', (beacon) => {
      if (beacon.code === 0 || !changesPulse(current, beacon)) return;
      current = beacon;
      // A reference was recorded with the first settings.
      const reference = changesPulse(first, beacon) ? undefined : original.beacon.reference;
      this.config = { ...original, beacon: { ...original.beacon, ...beacon, reference } };
      this.listener.configure(this.config).catch((error: unknown) => this.emit('notice', messageOf(error)));
    });
  }

  #review(pulse: Pulse): void {
    this.#refused = pulse.ok ? [] : [...this.#refused.slice(-PULSES_PER_REVIEW), pulse];
    this.#interference.count(pulse);
    if (this.#unreviewed.push(pulse) < PULSES_PER_REVIEW) return;
    const fixes = this.#unreviewed.splice(0).filter(({ ok }) => ok);
    if (fixes.length > PULSES_PER_REVIEW / 2)
      microphoneWarnings(fixes, this.config).forEach((text) => this.#warnOnce(text));
  }

  #warnOnce(warning: string): void {
    const kind = warning.replace(/by \d+ cm/, '');
    if (!this.#warned.has(kind)) this.emit('notice', `Warning: ${warning}`);
    this.#warned.add(kind);
  }
}
