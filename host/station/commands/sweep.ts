import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { CODE_BITS } from '../../audio/beacon-pulse.js';
import { sleep } from '../../base/clock.js';
import { fileError, InputError, JobError, messageOf } from '../../base/errors.js';
import { differingSettings, encodeBeaconSettings, nearestSafe } from '../../car/protocol.js';
import { fileNameOf, type Timing } from '../../setup/sound-lab/ranking.js';
import type { Context } from './command.js';
import { record } from './sound.js';

const listOf = (item: z.ZodNumber): z.ZodType<number[], number | number[]> =>
  z.preprocess((value: number | number[]) => [...new Set([value].flat())], z.array(item).min(1).max(16));

export const sweepSchema = z.strictObject({
  /** In Hz. */
  carriers: listOf(z.int()).optional(),
  bitRates: listOf(z.int()).default([2000, 5000]),
  /** In seconds, as are the others. */
  periods: listOf(z.number().min(0.01).max(2)).default([0.1, 0.2]),
  seconds: z.number().min(0.2).max(30).default(2),
  /** How long to wait for a reset. */
  patience: z.number().min(0).max(600).default(60),
  /** Ranks the recordings that the folder holds, and makes none. */
  saved: z.boolean().default(false),
});
type Plan = z.output<typeof sweepSchema>;
type Recording = Timing & { file: string };

const USUAL_CARRIERS = [6000, 10_000, 15_000];
/** The echoes of the last setting die away in this many seconds. */
const RING_OUT = 0.3;
/** A spread takes at least a few pulses. */
const FEWEST_PULSES = 4;

/** Every combination that a car can sound. The present carrier comes first, since it needs no reset. */
function combine({ carriers, bitRates, periods }: Plan, present: number): Timing[] {
  const wanted = new Set(carriers ?? [present, ...USUAL_CARRIERS]);
  const timings = [...wanted]
    .sort((a, b) => Number(b === present) - Number(a === present))
    .flatMap((carrier) => bitRates.filter((bitRate) => bitRate < carrier).map((bitRate) => ({ carrier, bitRate })))
    .flatMap((pair) => {
      const bits = periods.map((period) =>
        nearestSafe(Math.min(0xffff, Math.max(CODE_BITS, Math.round(period * pair.bitRate))), 2),
      );
      return [...new Set(bits)].map((repetition) => ({ ...pair, repetition }));
    });
  if (timings.length > 0) return timings;
  throw new InputError('sweep(): no bit rate is below a carrier, as the car needs. Give both in Hz.');
}

/** Records the standing car at each setting, and then gives its beacon back as it was, also after Ctrl-C. */
export async function recordSweep(context: Context, folder: string, plan: Plan): Promise<Recording[]> {
  const { station, signal } = context;
  const { car, hearing, clock, notify: say } = station;
  const { name, recorded } = hearing.listener.source;
  if (recorded) throw new InputError(`A sweep needs live sound, but ${name} is a recording. Name the sound card.`);
  const before = { wanted: car.wantedBeacon, real: car.beacon, on: car.beaconOn };
  const steps = combine(plan, car.beacon.carrier).map((timing) => ({ timing, file: join(folder, fileNameOf(timing)) }));
  for (const { timing, file } of steps) {
    encodeBeaconSettings({ ...before.wanted, ...timing });
    if (existsSync(file)) throw fileError('write', file, Object.assign(new Error(), { code: 'EEXIST' }));
  }
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError('write', folder, error);
  }

  const recordings: Recording[] = [];
  const refused = new Set<number>();
  let { patience } = plan;
  hearing.keepsPeriod = true;
  try {
    for (const [index, { timing, file }] of steps.entries()) {
      const { carrier, bitRate, repetition } = timing;
      if (refused.has(carrier)) continue;
      car.switchBeacon(false);
      await car.configureBeacon(timing);
      if (car.beacon.carrier !== carrier && !(await awaitReset(context, patience))) {
        refused.add(carrier);
        // Nobody came, so nobody is waited for again.
        patience = 0;
      }
      // A recording must never bear the name of settings that the car did not take.
      if (differingSettings({ ...car.beacon, ...timing }, car.beacon).length > 0) continue;
      const period = repetition / bitRate;
      say(
        `${index + 1} of ${steps.length}: carrier ${carrier} Hz, bit rate ${bitRate} Hz, period ${+period.toFixed(3)} s`,
      );
      await sleep(clock, RING_OUT, signal);
      car.switchBeacon(true);
      // The first pulse follows no other, so it would hide what a short period costs.
      await sleep(clock, Math.min(period, RING_OUT), signal);
      await record(context, Math.max(plan.seconds, FEWEST_PULSES * period), file);
      recordings.push({ ...timing, file });
    }
  } finally {
    hearing.keepsPeriod = false;
    // These are also what the car is sent when a lost link comes back.
    car.wantedBeacon = before.wanted;
    if (car.connected) {
      car.switchBeacon(before.on);
      await car.configureBeacon({}).catch((error: unknown) => signal.aborted || say(messageOf(error)));
    }
  }
  if (car.beacon.carrier !== before.real.carrier && !(await awaitReset(context, patience)))
    say(
      `Warning: the carrier is still ${car.beacon.carrier} Hz. Reset the car to get ${before.wanted.carrier} Hz back.`,
    );
  if (refused.size > 0)
    say(
      `Warning: left out ${[...refused].join(' and ')} Hz, which the car did not take. Reset it when the sweep asks.`,
    );
  if (recordings.length > 0) return recordings;
  throw new JobError('The car took none of the settings. Reset it, and sweep again.');
}

/** Some cars take a new carrier only once per reset. Resolves to whether the car has the wanted one in time. */
async function awaitReset({ station, signal }: Context, patience: number): Promise<boolean> {
  const { car, clock } = station;
  const [kept, wanted, end] = [car.beacon, car.wantedBeacon.carrier, clock.now() + patience];
  if (patience > 0)
    station.notify(
      `To get ${wanted} Hz, switch the car off and on without moving it. The sweep waits ${patience} s for that.`,
    );
  while (clock.now() < end && car.beacon.carrier !== wanted) {
    await sleep(clock, 1, signal);
    try {
      // A link that comes back sends the settings by itself, but a quick reset may leave the link up.
      if (differingSettings((await car.ask('status')).beacon, kept).length === 0) continue;
      await car.configureBeacon({});
      break;
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
    }
  }
  return car.beacon.carrier === wanted;
}
