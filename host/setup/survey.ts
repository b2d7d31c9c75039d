// Which table of microphones explains the delays that were heard at several places.

import { fit } from '../base/fit.js';
import { distance, distance3, formatPoint, type Point, speedOfSound } from '../base/geometry.js';
import { median, minBy, sum } from '../base/numbers.js';
import { FEWEST_MICROPHONES } from '../config/limits.js';
import type { Config, Microphone } from '../config/schema.js';
import { searchPlace } from '../dsp/search.js';
import { isOurs, type Pulse } from '../locate/pulse.js';

/** One place of the car: each channel's range in cm, with any common offset. */
export interface Spot {
  ranges: Map<number, number>;
  /** Where the car is said to stand, and to how many cm. */
  known?: Point & { error: number };
}

export interface Survey {
  microphones: Microphone[];
  /** Empty if the table is left alone. */
  changes: string[];
  /** Whether `microphones` explains the sound. */
  fits: boolean;
  /** The ranges' typical misfit in cm, with the old table and with this one. */
  residualCm: { before: number; after: number };
  caveats: string[];
}

type Table = readonly Microphone[];

/** In cm: the usual error of a range, and how far outside the field the car is looked for. */
const [RANGE_ERROR, BEYOND_FIELD] = [3, 60];
/** A wrong label or a stray echo at one spot costs at most about this many squared deviations. */
const MOST_COST_PER_SPOT = 400;
/** A change must leave at most this share of the cost, and save this much per spot. */
const [WORTHWHILE_SHARE, WORTHWHILE_GAIN] = [0.5, 6];
/** In cm. A smaller move may be the error of the tape measure. */
const LEAST_MOVE = 15;
/** In cm. A table that leaves a larger residual does not explain the sound. */
const FITTING_RESIDUAL = 8;
const FEWEST_SPOTS = 3;
const MOST_PERMUTED = 6;
const MOST_CHANGES = 3;

/** Refused pulses count too: with a wrong table they are all there is. */
export function rangesOf(pulses: readonly Pulse[], { field }: Config): Spot['ranges'] | undefined {
  const heard = pulses
    .filter(isOurs)
    .map(({ microphones }) =>
      microphones.flatMap(({ channel, arrival }) => (arrival === undefined ? [] : { channel, arrival })),
    );
  const fullest = heard.filter(({ length }) => length === Math.max(...heard.map((each) => each.length)));
  const channels = fullest[0]?.map(({ channel }) => channel) ?? [];
  const alike = fullest.filter((arrivals) => arrivals.every(({ channel }, index) => channel === channels[index]));
  if (channels.length < FEWEST_MICROPHONES) return undefined;
  const delay = (index: number): number =>
    median(alike.map((arrivals) => arrivals[index]!.arrival - arrivals[0]!.arrival));
  return new Map(channels.map((channel, index) => [channel, delay(index) * speedOfSound(field.temperature)]));
}

class Surveyor {
  readonly #config: Config;
  readonly #spots: readonly Spot[];

  constructor(config: Config, spots: readonly Spot[]) {
    this.#config = config;
    this.#spots = spots;
  }

  /** Where this table puts the car, perhaps `without` one of its microphones. */
  #solve(table: Table, spot: Spot, without?: number): ReturnType<typeof searchPlace> {
    const { field, beacon } = this.#config;
    return searchPlace(
      table.map(({ x, y, z }) => ({ x, y, z: z - beacon.height })),
      table.map(({ channel }, index) => (index === without ? undefined : spot.ranges.get(channel))),
      [-BEYOND_FIELD, -BEYOND_FIELD, field.width + BEYOND_FIELD, field.length + BEYOND_FIELD],
    );
  }

  residual(table: Table): number {
    return median(this.#spots.map((spot) => Math.sqrt(this.#solve(table, spot).misfit / (spot.ranges.size - 3))));
  }

  /** How far the fixes lie from the known positions. */
  labelError(table: Table): number {
    return median(
      this.#spots.flatMap((spot) =>
        spot.known ? distance(this.#solve(table, spot), spot.known) / spot.known.error : [],
      ),
    );
  }

  cost(table: Table): number {
    const costs = this.#spots.map((spot) => {
      const solved = this.#solve(table, spot);
      return (
        solved.misfit / RANGE_ERROR ** 2 + (spot.known ? (distance(solved, spot.known) / spot.known.error) ** 2 : 0)
      );
    });
    return sum(costs.map((cost) => MOST_COST_PER_SPOT * Math.log1p(cost / MOST_COST_PER_SPOT)));
  }

  /** The table with one microphone moved: the other microphones locate the car, and its ranges then locate this one. */
  moved(table: Table, index: number): Table[] {
    const microphone = table[index]!;
    const { field, beacon } = this.#config;
    const circles = this.#spots
      .filter(({ ranges }) => ranges.has(microphone.channel))
      .map((spot) => {
        const { x, y, offset } = this.#solve(table, spot, index);
        return { x, y, z: beacon.height, radius: spot.ranges.get(microphone.channel)! - offset };
      });
    if (circles.length < FEWEST_SPOTS) return [];
    const misfits = (place: Point): number[] =>
      circles.map((circle) => (distance3(circle, { ...microphone, ...place }) - circle.radius) / RANGE_ERROR);
    const grid = Array.from({ length: 625 }, (_, cell) => ({
      x: ((cell % 25) - 2) * (field.width / 20),
      y: (Math.floor(cell / 25) - 2) * (field.length / 20),
    }));
    const rough = minBy(grid, (place) => sum(misfits(place).map(Math.abs)))!;
    // A Cauchy loss, so that one odd spot does not drag the microphone along.
    const soft = (place: Point): number[] =>
      misfits(place).map((misfit) => Math.sign(misfit) * Math.sqrt(4 * Math.log1p(misfit ** 2 / 4)));
    const { values } = fit({ x: { guess: rough.x, scale: 5 }, y: { guess: rough.y, scale: 5 } }, soft, 30);
    return distance(values, microphone) < LEAST_MOVE
      ? []
      : [table.with(index, { ...microphone, x: Math.round(values.x), y: Math.round(values.y) })];
  }
}

function permutations<T>(items: readonly T[]): T[][] {
  return items.length <= 1
    ? [[...items]]
    : items.flatMap((item, index) => permutations(items.toSpliced(index, 1)).map((rest) => [item, ...rest]));
}

/** Every order of the channels; for many microphones, every swap of two. */
function rewired(table: Table): Table[] {
  const channels = table.map(({ channel }) => channel);
  const swaps = (): number[][] =>
    channels.flatMap((a, first) =>
      channels.slice(0, first).map((b, second) => channels.with(first, b).with(second, a)),
    );
  const orders = table.length <= MOST_PERMUTED ? permutations(channels).slice(1) : swaps();
  return orders.map((order) => table.map((microphone, index) => ({ ...microphone, channel: order[index]! })));
}

function onChannel(table: Table, wanted: number): Microphone {
  return table.find(({ channel }) => channel === wanted)!;
}

function isSameTable(a: Table, b: Table): boolean {
  return a.every((microphone) => distance(microphone, onChannel(b, microphone.channel)) < 2 * LEAST_MOVE);
}

function differences(before: Table, after: Table): string[] {
  return before.flatMap((old) => {
    const now = onChannel(after, old.channel);
    const swapped = before.find((other) => distance3(other, now) === 0);
    if (swapped === old) return [];
    return `channel ${old.channel} is at ${formatPoint(now)}, not ${formatPoint(old)}${swapped ? `: that is where the table has channel ${swapped.channel}` : ''}`;
  });
}

export function survey(config: Config, spots: readonly Spot[]): Survey {
  const surveyor = new Surveyor(config, spots);
  const original: Table = config.microphones;
  const caveats: string[] = [];
  let table = original;
  for (let round = 0; round < MOST_CHANGES; round++) {
    const cost = surveyor.cost(table);
    const candidates = [...rewired(table), ...table.flatMap((_, index) => surveyor.moved(table, index))]
      .map((each) => ({ table: each, cost: surveyor.cost(each), changes: differences(original, each) }))
      .filter((each) => each.cost < WORTHWHILE_SHARE * cost && cost - each.cost > WORTHWHILE_GAIN * spots.length);
    const lowest = Math.min(...candidates.map((each) => each.cost));
    // Of the tables that fit about equally well, the likeliest mistake is the smallest.
    const [best, rival] = candidates
      .filter((each) => each.cost <= 1.5 * lowest + 2 * spots.length)
      .sort((a, b) => a.changes.length - b.changes.length || a.cost - b.cost);
    if (!best) break;
    table = best.table;
    if (rival && !isSameTable(rival.table, table))
      caveats.push(`This fits about as well: ${rival.changes.join('; ')}.`);
  }

  if (!spots.some(({ known }) => known)) {
    caveats.push(
      'Without positions, the sound cannot tell this field from a mirrored or turned one. Give some with --truth, or in names such as x120_y300.wav.',
    );
  }
  if (spots.length < FEWEST_SPOTS)
    caveats.push(`A misplaced microphone can be found only from ${FEWEST_SPOTS} or more positions, well apart.`);
  for (const { channel } of original.filter((each) => !spots.some(({ ranges }) => ranges.has(each.channel))))
    caveats.push(`Channel ${channel} heard no pulse, so its place is unchecked.`);
  const residualCm = { before: surveyor.residual(original), after: surveyor.residual(table) };
  const fits = residualCm.after <= FITTING_RESIDUAL && !(surveyor.labelError(table) > 4);
  const microphones = table === original || !fits ? [...original] : table.toSorted((a, b) => a.channel - b.channel);
  return { microphones, changes: fits ? differences(original, table) : [], fits, residualCm, caveats };
}

export function describeSurvey({ changes, fits, residualCm: { before, after }, caveats }: Survey): string {
  const [was, is] = [before, after].map((residual) => `${residual.toFixed(1)} cm`);
  const verdict = !fits
    ? `No table with a few changes explains the sound (residual ${was}). Check the field's size and the positions, and measure the microphones anew.`
    : changes.length === 0
      ? `The table fits the sound (residual ${was}).`
      : [`The table is wrong. Corrected, the residual goes from ${was} to ${is}:`, ...changes].join('\n  ');
  return [verdict, ...caveats].join('\n');
}
