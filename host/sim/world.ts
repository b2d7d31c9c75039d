import { CODE_BITS, leadingSilentBits } from '../audio/beacon-pulse.js';
import type { Cancel, Clock } from '../base/clock.js';
import type { Pose } from '../base/geometry.js';
import { Random } from '../base/random.js';
import type { BeaconSettings } from '../car/protocol.js';
import type { Config } from '../config/schema.js';
import { Acoustics } from './acoustics.js';
import { Bluetooth, MEAN_DELAY } from './bluetooth.js';
import { Body } from './body.js';
import { Firmware } from './firmware.js';
import { type Place, Room } from './room.js';
import { type OtherCar, outlineOf, type Scene, Solids, wallsAround } from './scene.js';
import { Sonar } from './sonar.js';
import { drawCar, type TrueCar } from './true-car.js';
import { beaconVoices, clapSound, type Voice, voiceOf } from './voice.js';

/** Each car's crystal runs off by up to this share. */
const CLOCK_ERROR = 5e-5;
const CLAP_HEIGHT = 120;
/** In bits a second. A team's program may set any rate, but a slower pulse would not fit in the room's buffer. */
const SLOWEST_BITS = 200;

/** The simulated car in its lab. The station gets `link` and `room`; the rest is the truth, for scoring. */
export class World {
  readonly link: Bluetooth;
  readonly room: Room;
  readonly body: Body;
  readonly sonar: Sonar;
  readonly firmware: Firmware;
  readonly acoustics: Acoustics;
  /** What stands on the field. */
  scene: Scene = {};
  /** Whether the next pulse stays silent. */
  dropsPulse: () => boolean = () => false;

  readonly #clock: Clock;
  readonly #config: Config;
  readonly #random: Random;
  readonly #solids = new Solids();
  #clap?: Voice;
  #silenceOwn?: Cancel;
  #silenceOther?: Cancel;

  /** `overrides` fixes some of the true car's numbers instead of drawing them. */
  constructor(clock: Clock, config: Config, seed: number, overrides: Partial<TrueCar> = {}) {
    const random = new Random(seed);
    const car = { ...drawCar(random.fork(), overrides.family), ...overrides };
    const start = { x: config.field.width / 2, y: 0, heading: Math.PI / 2 };
    this.#clock = clock;
    this.#config = config;
    this.acoustics = new Acoustics(config, this.#solids, random.fork());
    this.room = new Room(clock, config.audio, this.acoustics, random.fork());
    this.body = new Body(car, clock, this.#solids, start);
    this.#random = random.fork();
    this.stage({});

    const sonar = (this.sonar = new Sonar(clock, this.body, this.#solids, car.sensorLag, random.fork()));
    this.firmware = new Firmware(() => ({ distances: sonar.distances, volts: this.body.volts }));
    this.link = new Bluetooth(clock, this.firmware, random.fork());
    this.firmware.on('controls', (controls) => clock.after(car.deadTime - MEAN_DELAY, () => this.body.obey(controls)));
    const sound = this.#beacon(
      () => this.firmware.beacon,
      () => !this.dropsPulse(),
      (seconds) => raised(this.body.after(seconds), config.beacon.height),
    );
    this.firmware.on('beacon', (on) => {
      if (on) return void (this.#silenceOwn ??= sound(0));
      this.#silenceOwn?.();
      this.#silenceOwn = undefined;
    });
  }

  /** Clears the field and sets it up anew. The lab and its ghosts stay unless the scene has its own. */
  stage({ start, obstacles = [], walls = [], otherCar, lab, ghosts }: Scene): void {
    if (lab) this.acoustics.corners = lab;
    if (ghosts) this.sonar.ghosts = ghosts;
    if (start) this.body.carryTo(start);
    const sameCar = otherCar === this.scene.otherCar;
    this.scene = { obstacles, walls, otherCar };
    this.#solids.discs = obstacles;
    this.#solids.walls = [...wallsAround(this.acoustics.corners), ...walls, ...(otherCar ? outlineOf(otherCar) : [])];
    if (sameCar) return;
    this.#silenceOther?.();
    this.#silenceOther = otherCar && this.#soundOtherCar(otherCar);
  }

  /** Plugs the first four microphones in in reverse order, which mirrors the field. */
  reverseMicrophones(): void {
    const corners = this.acoustics.microphones.slice(0, 4);
    const channels = corners.map(({ channel }) => channel);
    for (const microphone of corners) microphone.channel = channels.pop()!;
  }

  clap(place: Pose): void {
    const { rate } = this.room.format;
    this.#clap ??= voiceOf(clapSound(rate, this.#random), rate, this.acoustics.reverberation, this.#random);
    this.room.play(this.#clap, this.#clock.now(), () => raised(place, CLAP_HEIGHT));
  }

  #soundOtherCar({ period, ...pose }: OtherCar): Cancel {
    const random = this.#random;
    const [carrier, bitRate] = [1000 * Math.round(random.between(8, 16)), 1000 * Math.round(random.between(3, 5))];
    const seconds = period ?? random.between(0.1, 0.5);
    const settings = {
      code: Math.ceil(random.between(1, 2 ** 32 - 1)),
      carrier,
      bitRate,
      repetition: seconds * bitRate,
    };
    return this.#beacon(
      () => settings,
      () => true,
      () => raised(pose, this.#config.beacon.height),
    )(random.between(0, seconds));
  }

  /** Returns what switches the beacon on after a delay. Its settings are read anew for each pulse. */
  #beacon(
    settings: () => BeaconSettings,
    sounds: () => boolean,
    placeAfter: (seconds: number) => Place,
  ): (delay: number) => Cancel {
    const pace = 1 + this.#random.between(-CLOCK_ERROR, CLOCK_ERROR);
    const [{ rate }, { reverberation }] = [this.room.format, this.acoustics];
    let known: { key: string; nextVoice: () => Voice } | undefined;
    return (delay) => {
      let due = this.#clock.now() + delay;
      const pulse = (): void => {
        const { code, carrier, bitRate, repetition } = settings();
        if (code !== 0 && carrier > 0 && bitRate >= SLOWEST_BITS && sounds()) {
          const key = [code, carrier, bitRate].join();
          if (key !== known?.key)
            known = { key, nextVoice: beaconVoices({ code, carrier, bitRate }, rate, reverberation, this.#random) };
          this.room.play(known.nextVoice(), this.#clock.now() + leadingSilentBits(code) / bitRate, placeAfter);
        }
        due += (pace * Math.max(CODE_BITS, repetition)) / Math.max(SLOWEST_BITS, bitRate);
        cancel = this.#clock.after(due - this.#clock.now(), pulse);
      };
      let cancel = this.#clock.after(delay, pulse);
      return () => cancel();
    };
  }
}

function raised({ x, y, heading }: Pose, z: number): Place {
  return { x, y, z, heading };
}
