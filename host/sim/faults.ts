import type { Clock } from '../base/clock.js';
import type { Random } from '../base/random.js';
import type { Config } from '../config/schema.js';
import type { World } from './world.js';

/** Chances per pulse: about a fifth are lost, mostly in spells. */
const LOSS = { single: 0.08, spellBegins: 0.03, spellEnds: 0.25 };
/** Mean seconds between, and how long a stall lasts. */
const CLAP_EVERY = 2;
const STALL = { every: 6, shortest: 0.15, longest: 0.7 };
/** Costs a tenth of the motor's pull every five seconds, for up to fifteen. */
const BATTERY_LEAK = 0.2;

/** All at once: lost pulses, a dead microphone, claps, link stalls and a sagging battery. */
export function injectFaults(world: World, clock: Clock, { field, microphones }: Config, random: Random): void {
  const atRandom = (meanSeconds: number, action: () => void): void => {
    clock.after(-meanSeconds * Math.log(1 - random.next()), () => {
      action();
      atRandom(meanSeconds, action);
    });
  };
  let inSpell = false;
  world.dropsPulse = () =>
    (inSpell = inSpell ? !random.chance(LOSS.spellEnds) : random.chance(LOSS.spellBegins)) ||
    random.chance(LOSS.single);
  world.room.dead.add(microphones[Math.floor(random.next() * microphones.length)]!.channel);
  world.body.leak = BATTERY_LEAK;
  atRandom(CLAP_EVERY, () =>
    world.clap({ x: random.between(-80, field.width + 80), y: random.between(-80, field.length + 80), heading: 0 }),
  );
  atRandom(STALL.every, () => world.link.stall(random.between(STALL.shortest, STALL.longest)));
}
