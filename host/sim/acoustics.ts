import { bearing, distance, distance3, type Point, type Point3, type Pose, speedOfSound } from '../base/geometry.js';
import type { Random } from '../base/random.js';
import type { Config } from '../config/schema.js';
import { type Lab, labAround, type Solids } from './scene.js';

/** One way from a source to a microphone: in cm, and as a factor on the sound at 1 m. */
export interface SoundPath {
  length: number;
  gain: number;
}

/** How far the real microphones stand from where the table says, in cm per axis. */
const TAPE_ERROR = 1.5;
const TEMPERATURE_ERROR = 2;
/** The loudspeaker faces up, so it sends this share sideways. That is why the ceiling's echo can beat the direct sound. */
const SIDEWAYS = 0.4;
const BODY_ECHOES = 6;
const SHADOW = 0.45;

/** The lab around the field: its walls, its microphones as they really stand, and the paths between. */
export class Acoustics {
  readonly microphones: (Point3 & { channel: number; gain: number })[];
  readonly speed: number;
  readonly reverberation: number;
  /** The reverberant sound's total level, as the gain of a path. */
  readonly tailGain: number;
  corners: Lab;
  readonly #ceiling: number;
  readonly #solids: Solids;
  readonly #bodyEchoes: { lag: number; gain: number; turns: number; phase: number }[];

  constructor({ field, microphones }: Config, solids: Solids, random: Random) {
    const off = (value: number): number => value + random.normal(TAPE_ERROR);
    this.microphones = microphones.map(({ channel, x, y, z }) => ({
      channel,
      x: off(x),
      y: off(y),
      z: off(z),
      gain: random.between(0.7, 1.4),
    }));
    this.speed = speedOfSound(field.temperature + random.between(-TEMPERATURE_ERROR, TEMPERATURE_ERROR));
    this.reverberation = random.between(0.25, 0.55);
    this.tailGain = random.between(0.35, 0.5);
    this.corners = labAround(field, () => random.between(120, 300));
    this.#ceiling = Math.max(...microphones.map(({ z }) => z + 20), random.between(260, 330));
    this.#solids = solids;
    this.#bodyEchoes = Array.from({ length: BODY_ECHOES }, (_, index) => ({
      lag: (index + random.between(0.3, 1)) * 9,
      gain: random.between(0.5, 1.3) * 0.85 ** index,
      turns: Math.ceil(random.between(1, 5)),
      phase: random.between(0, 2 * Math.PI),
    }));
  }

  /** The direct path, echoes off the car itself, and the mirror images in floor, ceiling and walls. Always in the same order. */
  paths(source: Point3 & Pose, microphone: Point3): SoundPath[] {
    const { x, y, z } = source;
    // Images are plain literals, since spreading objects is slow.
    const via = (image: Point3, reflection: number): SoundPath => {
      const length = distance3(image, microphone);
      const rise = microphone.z - image.z;
      const upward = Math.max(0, (image.z > this.#ceiling ? -rise : rise) / length);
      return { length, gain: (reflection * (SIDEWAYS + (1 - SIDEWAYS) * upward) * 100) / Math.max(30, length) };
    };
    const direct = via({ x, y, z }, this.#isShadowed(source, microphone) ? SHADOW : 1);
    const angle = bearing(source, microphone) - source.heading;
    const paths = [direct];
    for (const { lag, gain, turns, phase } of this.#bodyEchoes) {
      paths.push({
        length: direct.length + lag * (1 + 0.3 * Math.sin(angle + phase)),
        gain: direct.gain * gain * Math.cos(turns * angle + phase),
      });
    }
    const above = 2 * this.#ceiling - z;
    paths.push(
      via({ x, y, z: -z }, 0.7),
      via({ x, y, z: above }, 0.9),
      via({ x, y, z: above + 2 * microphone.z }, 0.7),
    );
    const [low, , high] = this.corners;
    const walls = [
      { x: 2 * low.x - x, y },
      { x: 2 * high.x - x, y },
      { x, y: 2 * low.y - y },
      { x, y: 2 * high.y - y },
    ];
    for (const wall of walls)
      paths.push(via({ x: wall.x, y: wall.y, z }, 0.85), via({ x: wall.x, y: wall.y, z: above }, 0.7));
    return paths;
  }

  #isShadowed(source: Point, microphone: Point): boolean {
    return this.#solids.shadows(
      { x: source.x, y: source.y, heading: bearing(source, microphone) },
      distance(source, microphone),
    );
  }
}
