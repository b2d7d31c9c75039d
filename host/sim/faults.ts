import type { Clock } from '../base/clock.js';
import type { Random } from '../base/random.js';
import { SIDES } from '../car/sensors.js';
import type { Config } from '../config/schema.js';
import type { World } from './world.js';

/** Chances per pulse: about a fifth are lost, mostly in spells. */
const LOSS = { single: 0.08, spellBegins: 0.03, spellEnds: 0.25 };
/** Mean seconds between, and how long a stall lasts. */
const CLAP_EVERY = 2;
const STALL = { every: 6, shortest: 0.15, longest: 0.7 };
/** Costs a tenth of the motor's pull every five seconds, for up to fifteen. */
const BATTERY_LEAK = 0.2;

/** The share of the stalls that lose their bytes instead of holding them up. */
const LOSING_STALLS = 0.5;
/** The chance per run of each of these troubles, and its size in seconds. */
const LATE_RADIO = { chance: 0.2, longest: 10 };
const SLOW_LINK = { chance: 0.3, mostExtra: 0.255 };
const HOPELESS_LINK = { chance: 0.02, leastExtra: 0.4, mostExtra: 0.9 };
const SILENT_BEACON = { chance: 0.15, within: 8, shortest: 1, longest: 4 };
const MIRRORED_CHANCE = 0.05;
/** The chance per run that a distance sensor breaks within so many seconds, and that the other then does too. */
const BROKEN_SENSOR = { chance: 0.15, within: 6, both: 1 / 3 };

/** What is wrong before the station connects. */
export function injectSetUpFaults(world: World, random: Random): void {
  const { link } = world;
  if (random.chance(LATE_RADIO.chance)) link.lose(random.between(0, LATE_RADIO.longest));
  if (random.chance(SLOW_LINK.chance)) link.extraDelay = random.between(0, SLOW_LINK.mostExtra);
  if (random.chance(HOPELESS_LINK.chance))
    link.extraDelay = random.between(HOPELESS_LINK.leastExtra, HOPELESS_LINK.mostExtra);
  if (random.chance(MIRRORED_CHANCE)) world.reverseMicrophones();
}

/** What goes wrong under way, all at once: lost pulses, a dead microphone, claps, gaps in the link and a sagging battery. */
export function injectFaults(world: World, clock: Clock, { field, microphones }: Config, random: Random): void {
  const atRandom = (meanSeconds: number, action: () => void): void => {
    clock.after(-meanSeconds * Math.log(1 - random.next()), () => {
      action();
      atRandom(meanSeconds, action);
    });
  };
  let [inSpell, silentUntil] = [false, 0];
  if (random.chance(SILENT_BEACON.chance)) {
    const seconds = random.between(SILENT_BEACON.shortest, SILENT_BEACON.longest);
    clock.after(random.between(0, SILENT_BEACON.within), () => (silentUntil = clock.now() + seconds));
  }
  world.dropsPulse = () =>
    (inSpell = inSpell ? !random.chance(LOSS.spellEnds) : random.chance(LOSS.spellBegins)) ||
    random.chance(LOSS.single) ||
    clock.now() < silentUntil;
  world.room.dead.add(microphones[Math.floor(random.next() * microphones.length)]!.channel);
  world.body.leak = BATTERY_LEAK;
  atRandom(CLAP_EVERY, () =>
    world.clap({ x: random.between(-80, field.width + 80), y: random.between(-80, field.length + 80), heading: 0 }),
  );
  atRandom(STALL.every, () =>
    world.link[random.chance(LOSING_STALLS) ? 'lose' : 'stall'](random.between(STALL.shortest, STALL.longest)),
  );
}

/** One distance sensor or both may die, or stick at their last reading. */
export function injectSensorFaults({ sonar }: World, clock: Clock, random: Random): void {
  if (!random.chance(BROKEN_SENSOR.chance)) return;
  const sides = random.chance(BROKEN_SENSOR.both) ? SIDES : [SIDES[Math.floor(2 * random.next())]!];
  const fault = random.chance(0.5) ? 'dead' : 'stuck';
  clock.after(random.between(0, BROKEN_SENSOR.within), () => sides.forEach((side) => (sonar.broken[side] = fault)));
}
