import { sourceNamed } from '../audio/open-source.js';
import type { SoundSource } from '../audio/source.js';
import { type Clock, RealClock } from '../base/clock.js';
import type { Disc, Pose } from '../base/geometry.js';
import { VirtualClock } from '../base/virtual-clock.js';
import type { Role } from '../car/car.js';
import type { ByteLink } from '../car/link.js';
import { SerialLink } from '../car/serial-link.js';
import type { Config } from '../config/schema.js';
import { type OpenStream, streamAtFullSpeed, streamInLockstep, streamInWorker } from '../locate/streaming/stream.js';
import type { Scene } from '../sim/scene.js';
import { familyNamed } from '../sim/true-car.js';
import { World } from '../sim/world.js';

/** The three seams. A station may lack a car or microphones. */
export interface Rig {
  clock: Clock;
  link?: ByteLink;
  source?: SoundSource;
  openStream: OpenStream;
  /** The driver, unless a team's program is. */
  role?: Role;
  /** On the simulator: puts things on the field. It returns nothing, so the station cannot learn the truth from it. */
  staging?: { stage(scene: Scene): void; carryCar(pose: Pose): void; addObstacle(disc: Disc): void };
  close?(): void;
}

const MOST_OBSTACLES = 100;

export function hardwareRig(config: Config, { port, audio }: { port?: string; audio?: string }): Rig {
  const clock = new RealClock();
  return {
    clock,
    link: port === undefined ? undefined : new SerialLink(port),
    source: audio === undefined ? undefined : sourceNamed(audio, config.audio, clock),
    openStream: streamInWorker,
  };
}

/** Time starts at once. Unless `fast`, it keeps to the wall clock; the run is the same either way. */
export function simulatedRig(
  config: Config,
  seed: number,
  { fast = false, car = 'standard' } = {},
): { rig: Rig; world: World } {
  const clock = new VirtualClock({ paced: !fast });
  const world = new World(clock, config, seed, { family: familyNamed(car) });
  clock.start();
  const staging: Rig['staging'] = {
    stage: (scene) => world.stage(scene),
    carryCar: (pose) => world.body.carryTo(pose),
    addObstacle: (disc) =>
      world.stage({ ...world.scene, obstacles: [...(world.scene.obstacles ?? []), disc].slice(-MOST_OBSTACLES) }),
  };
  return {
    world,
    rig: {
      clock,
      link: world.link,
      source: world.room,
      openStream: fast ? streamAtFullSpeed : streamInLockstep,
      staging,
      close: () => clock.stop(),
    },
  };
}
