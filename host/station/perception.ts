import type { Cancel, Clock } from '../base/clock.js';
import { JobError } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import { formatPoint, type Pose } from '../base/geometry.js';
import type { Car } from '../car/car.js';
import type { Range } from '../car/ranges.js';
import { SENSORS, SIDES } from '../car/sensors.js';
import type { Config } from '../config/schema.js';
import { isLinkPoor } from '../control/speed-rules.js';
import type { Positioning } from '../control/state.js';
import { EchoTrack } from '../estimation/echo-track.js';
import type { MapLocalizer } from '../estimation/on-map/localizer.js';
import { Tracker } from '../estimation/tracker.js';
import type { Pulse } from '../locate/pulse.js';
import { FieldMap } from '../mapping/map.js';
import { unsure } from '../missions/look-around.js';
import { MotionModel } from '../model/motion.js';
import type { Hearing } from './hearing.js';
import { WiringWatch } from './wiring-watch.js';

/** In seconds: the longest mean time between fixes with which a race can still brake well. */
const RACING_FIX_GAP = 0.25;

/** Keeps the tracker and the map up to date from the car's commands, its distance readings and the pulses. */
export class Perception extends Emitter<{ reading: Range }> implements Positioning {
  readonly tracker: Tracker;
  readonly map: FieldMap;
  /** Set while the pose comes from the map and the distance sensors, and fixes are ignored. */
  onMap?: MapLocalizer;

  readonly #clock: Clock;
  readonly #hearing: () => Hearing;
  readonly #wiring: WiringWatch;
  readonly #echoes = SIDES.map((side) => new EchoTrack(side));
  /** How many callers have asked to do without the distance sensors. */
  #waivers = 0;
  #fault?: Error;
  #silentChannel?: number;

  /** `hearing` throws where there are no microphones. */
  constructor(config: Config, clock: Clock, car: Car | undefined, hearing: () => Hearing) {
    super();
    const tracker = (this.tracker = new Tracker(new MotionModel(config.car)));
    this.map = new FieldMap(config);
    this.#clock = clock;
    this.#hearing = hearing;
    this.#wiring = new WiringWatch(config);
    car?.on('controls', (controls) => tracker.command(clock.now(), controls));
    car?.on('range', (range) => this.#addRange(range));
    car?.on('roundTrip', () => (tracker.linkDelay = car.excessDelay / 2));
    car?.on('silence', ({ from, to }) => {
      tracker.linkStalled(from, to);
      this.#wiring.linkStalled();
    });
  }

  get echoes(): readonly EchoTrack[] {
    return this.#waivers > 0 ? [] : this.#echoes;
  }

  /** Ignores the distance sensors until the result is called, and forgets what they may have made up. */
  ignoreSensors(): Cancel {
    this.#waivers++;
    this.map.occupancy.forgetDoubtful();
    return () => void this.#waivers--;
  }

  get sigmaOnMap(): number | undefined {
    return this.onMap?.belief.sigma;
  }

  get isJammed(): boolean {
    return !this.onMap && this.#hearing().isJammed;
  }

  get distrust(): Error | undefined {
    return this.onMap ? undefined : (this.#fault ?? this.#wiring.misplaced);
  }

  /** Why a race is too risky at present, if so. With a microphone missing, an echo cannot be outvoted. */
  get raceDoubt(): string | undefined {
    if (this.onMap) return 'the pose comes from a map';
    const { linkDelay, lastStallEnd, meanFixGap } = this.tracker;
    if (isLinkPoor(2 * linkDelay, this.#clock.now() - lastStallEnd)) return 'the link is slow, or has stalled';
    if (meanFixGap > RACING_FIX_GAP) return 'the fixes have gaps';
    return this.#silentChannel === undefined ? undefined : `microphone ${this.#silentChannel} is silent`;
  }

  noFix(): Error {
    if (this.onMap) return unsure(this.onMap.doubt ?? 'the distance sensors give no readings');
    // Without a position, the other car may be our own with a wrong code.
    const other = this.isJammed && this.tracker.knows !== 'nothing' ? this.map.otherCars()[0] : undefined;
    if (!other) return this.#hearing().noFix(this.#clock.now());
    return new JobError(
      `No fix: the beacon of the other car, at ${formatPoint(other)}, drowns ours. Move that car further from the microphones, or ask its team for fewer pulses. If ours is not heard alone either, run check().`,
    );
  }

  /** Ends the drive that is under way, with the car braked. */
  reportFault(error: Error): void {
    this.#fault = error;
  }

  /** A new drive gets a new chance, since the user may have mended the car. */
  forgetFault(): void {
    this.#fault = undefined;
  }

  place(pose: Pose): void {
    this.tracker.place(this.#clock.now(), pose);
    this.onMap?.startFromTracker(this.#clock.now());
    this.#wiring.place(pose);
    for (const track of this.#echoes) track.real = undefined;
  }

  /** Call often. */
  catchUp(): void {
    this.onMap?.catchUp(this.#clock.now());
    this.tracker.catchUp(this.#clock.now());
  }

  addPulse(pulse: Pulse): void {
    const { tracker } = this;
    if (pulse.ok && !this.onMap) {
      tracker.addFix(pulse);
      this.#silentChannel = pulse.microphones.find(({ state }) => state === 'silent')?.channel;
      this.#fault = this.#wiring.add(pulse, tracker) ?? this.#fault;
    }
    if (!pulse.ok && pulse.stranger)
      this.map.addForeignSound(
        pulse.stranger,
        pulse.time,
        tracker.knows === 'nothing' ? undefined : tracker.at(pulse.time),
      );
  }

  #addRange(range: Range): void {
    const track = this.echoes.find(({ side }) => side === range.side);
    if (!track?.add(range, this.tracker)) return;
    this.emit('reading', range);
    const accountedFor = this.onMap?.addRange(range);
    const beacon = this.tracker.surePose(range.time - SENSORS.lag);
    if (beacon) this.map.addRange(range, beacon, { accountedFor, isReal: track.isReal });
  }
}
