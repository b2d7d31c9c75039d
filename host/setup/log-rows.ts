// Decides which series of a log are its distances and its clock. Where that is open, it names the flag that settles it.

import { pairs } from 'd3-array';
import { InputError } from '../base/errors.js';
import { median, minBy, round, sum } from '../base/numbers.js';
import { plural } from '../base/text.js';
import { SENSORS, SIDES } from '../car/sensors.js';
import { LENGTH_UNITS, splitHeader } from '../formats/cells.js';
import { clockUnitOf, findClocks, finite, mayBeClock, TIME_UNITS } from '../formats/clock-column.js';
import {
  indexOfName,
  LEAST_ROWS,
  listNames,
  type LogTable,
  namesDistances,
  plainRoleOf,
  type Role,
  roleOf,
} from '../formats/log-series.js';
import { inUnits, type Series, seriesOf, type Values } from '../formats/table.js';

/** In s and cm. */
export interface LogRow {
  row: number;
  time: number;
  left?: number;
  right?: number;
}

/** What `--columns` and `--intervals` say. */
export interface LogOptions {
  columns?: readonly string[];
  /** The series that holds the duration of each row, or the seconds that every row takes. */
  intervals?: string | number;
  /** Hears each choice that the names did not make plain. */
  say?: (line: string) => void;
}

const MOST_CLOCKS = 20;

/** A sensor that is polled faster than it measures repeats its value. The share of new values then gives the rows' interval. */
function intervalFromRepeats(sensors: readonly Values[]): number | undefined {
  const gaps = sensors.flatMap((values) => {
    const changes = [...values.keys()].filter((row) => row > 0 && values[row] !== values[row - 1]);
    const drop = (row: number): number => values[row - 1]! - values[row]!;
    const moves = (row: number): boolean => drop(row) >= 4 && drop(row) <= 70;
    return pairs(changes).flatMap(([before, row]) => (moves(before) && moves(row) ? row - before : []));
  });
  const share = gaps.length / sum(gaps);
  return gaps.length >= 8 && share < 0.95 ? SENSORS.renewal * share : undefined;
}

class SeriesPicker {
  readonly #path: string;
  readonly #table: LogTable;
  readonly #options: LogOptions;
  readonly #names: string[];
  /** The names that `--columns` gives for each role, if the table has them all. */
  readonly #typed: Partial<Record<Role, string>> = {};

  constructor(path: string, table: LogTable, options: LogOptions) {
    [this.#path, this.#table, this.#options] = [path, table, options];
    this.#names = table.series.map(({ name }) => name);
    const { columns = [] } = options;
    if (columns.some((name) => indexOfName(this.#names, name) < 0)) return;
    const saysRoles = namesDistances(columns, plainRoleOf);
    const withRole = (role: Role): string | undefined =>
      columns.find((name) => splitHeader(name).name === role) ?? columns.find((name) => plainRoleOf(name) === role);
    const [left, right, time] = columns;
    const others = columns.filter((name) => !plainRoleOf(name) && name !== options.intervals);
    this.#typed = saysRoles
      ? {
          left: withRole('left'),
          right: withRole('right'),
          distance: withRole('distance'),
          time: withRole('time') ?? (others.length === 1 && others[0] === time ? time : undefined),
        }
      : { left, right, time };
  }

  #named(typed: string): Series {
    const series = this.#table.series[indexOfName(this.#names, typed)];
    if (series) return series;
    throw new InputError(
      `${this.#path} has no ${this.#table.kind} ${typed}. Name one of ${listNames(this.#names)}, or give --intervals in seconds.`,
    );
  }

  #inSeconds(series: Series, typed = ''): Values {
    return inUnits(this.#path, series, { '': 1, ...TIME_UNITS }, clockUnitOf(typed) || clockUnitOf(series.name));
  }

  #candidates(role: Role): Series[] {
    const typed = this.#typed[role];
    if (typed !== undefined) return [this.#named(typed)];
    const likely = this.#table.series.filter(({ name }) => roleOf(name) === role);
    const plain = likely.filter(({ name }) => plainRoleOf(name));
    // In a workspace even a variable called `time` may be a leftover, so there all likely clocks are compared.
    return plain.length > 0 && (this.#table.kind === 'column' || role !== 'time') ? plain : likely;
  }

  #several(role: string, series: readonly Series[], example: readonly string[]): InputError {
    return new InputError(
      `${this.#path} has several ${this.#table.kind}s for ${role}: ${listNames(series.map(({ name }) => name))}. Name those for left, right and time, as in --columns "${example.join()}".`,
    );
  }

  /** Left and right, or a single distance. */
  sensors(): { name: string; values: Values }[] {
    const has = (role: Role): boolean => this.#candidates(role).length > 0;
    const roles: readonly Role[] = SIDES.every(has) || !has('distance') ? SIDES : ['distance'];
    const picked = roles.flatMap((role) => {
      const series = this.#candidates(role);
      if (series.length < 2) return series.map((each) => ({ role, series: each }));
      const example = [roles[0]!, roles.at(-1)!, 'time' as const].flatMap(
        (each) => this.#candidates(each)[0]?.name ?? [],
      );
      throw this.#several(role, series, example);
    });
    return picked
      .filter(({ series }, index) => series !== picked[index - 1]?.series)
      .map(({ role, series }) => ({
        name: series.name,
        values: inUnits(this.#path, series, LENGTH_UNITS, splitHeader(this.#typed[role] ?? '').unit || undefined),
      }));
  }

  times(sensors: ReturnType<SeriesPicker['sensors']>): Values {
    const { intervals, say } = this.#options;
    const { length } = sensors[0]!.values;
    if (typeof intervals === 'number') return Array.from({ length }, (_, row) => row * intervals);
    if (intervals !== undefined) return this.#summed(intervals);

    // A script that is stopped in mid-loop leaves one series a reading short.
    const candidates = this.#candidates('time')
      .slice(0, MOST_CLOCKS)
      .filter((series) => this.#typed.time !== undefined || Math.abs(series.values().length - length) <= 2)
      .map((series) => seriesOf(series.name, () => this.#inSeconds(series, this.#typed.time)));
    const clocks = findClocks(candidates);
    if (clocks.length > 1)
      throw this.#several('the time', clocks, [sensors[0]!.name, sensors.at(-1)!.name, clocks[0]!.name]);
    const [clock] = clocks;
    if (clock && candidates.length > 1)
      say?.(
        `Of ${listNames(candidates.map(({ name }) => name))}, only ${clock.name} runs like a clock, so it is used.`,
      );
    if (clock) return clock.values();

    const hinted = intervalFromRepeats(sensors.map(({ values }) => values));
    const hint = hinted ? ` The repeats in its readings suggest that they are ${round(hinted, 3)} s apart.` : '';
    const durations = candidates
      .map(({ name, values }) => ({ name, usual: median(finite(values())) }))
      .filter(({ usual }) => usual > 0);
    const likeliest = minBy(durations, ({ usual }) => Math.abs(Math.log(usual / (hinted ?? SENSORS.renewal))));
    if (!likeliest)
      throw new InputError(
        `${this.#path} has no times.${hint} Give the seconds from one reading to the next, as in --intervals ${round(hinted ?? SENSORS.renewal, 3)}, or name a clock with --columns.`,
      );
    const found = listNames(durations.map(({ name, usual }) => `${name} stays near ${+usual.toPrecision(3)}`));
    throw new InputError(
      `${this.#path} has no clock that rises: ${found}.${hint} Name the ${this.#table.kind} that holds each reading's duration, as in --intervals "${likeliest.name}".`,
    );
  }

  #summed(name: string): Values {
    const durations = this.#inSeconds(this.#named(name), name);
    const known = finite(durations);
    if (known.some((duration) => duration < 0) || (mayBeClock(durations) && known.at(-1)! > 5 * known[1]!))
      throw new InputError(
        `${this.#path}: ${name} runs like a clock, so it holds no durations. Leave --intervals out, or name another ${this.#table.kind}.`,
      );
    const usual = median(known);
    let clock = 0;
    return durations.map((duration) => (clock += Number.isFinite(duration) ? duration! : usual));
  }
}

/** The rows that have a time and a distance, in the file's order. A single distance is given as `left`. */
export function logRows(path: string, table: LogTable, options: LogOptions): { rows: LogRow[]; single: boolean } {
  const picker = new SeriesPicker(path, table, options);
  const sensors = picker.sensors();
  const [left = [], right = []] = sensors.map(({ values }) => values);
  const single = sensors.length < 2;
  if (Math.max(finite(left).length, finite(right).length) < LEAST_ROWS) return { rows: [], single };
  const times = picker.times(sensors);
  if ([times, ...(single ? [] : [right])].some(({ length }) => Math.abs(length - left.length) > 2))
    throw new InputError(
      `${path}: the distances and the times differ in length, so they do not belong together. Name others with --columns.`,
    );
  const rows = times.flatMap((time, index) =>
    Number.isFinite(time) && (left[index] ?? right[index]) !== undefined
      ? { row: table.rowNumber(index), time: time!, left: left[index], right: right[index] }
      : [],
  );
  if (rows.length < times.length)
    options.say?.(`Left out ${plural(times.length - rows.length, 'row')}${table.place} with missing values.`);
  return { rows, single };
}
