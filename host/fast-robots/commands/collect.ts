import * as z from 'zod';
import { sleep } from '../../base/clock.js';
import { JobError, messageOf } from '../../base/errors.js';
import { sum } from '../../base/numbers.js';
import { writeOutput } from '../../base/output-file.js';
import { plural } from '../../base/text.js';
import { LONGEST_WAIT, parseArgument } from '../../station/commands/command.js';
import { LEAST_DURATION } from '../../station/commands/runner.js';
import { type FigurePanel, notebook } from '../../toolbox/notebook.js';
import { type BurstEnd, gatherBurst, MOST_LINES } from '../link/burst.js';
import { type LogTable, numbersIn, toTable } from '../link/log-table.js';
import { type Argument, encodeCommand } from '../link/protocol.js';
import type { Robot } from '../robot.js';
import { command, type RobotContext, WHY_SILENT } from './command.js';

const seconds = z.number().positive().max(LONGEST_WAIT);
const optionsSchema = z.strictObject({
  columns: z
    .array(z.string().min(1))
    .refine((names) => new Set(names).size === names.length, 'must not hold a name twice')
    .optional(),
  time: z.string().optional(),
  end: z.string().min(1).optional(),
  count: z.int().positive().optional(),
  timeout: seconds.default(10),
  silence: seconds.default(2),
  thousandths: z.boolean().optional(),
  save: z.boolean().default(true),
});

export type CollectOptions = z.input<typeof optionsSchema>;

export interface Collected extends LogTable {
  ended: BurstEnd;
  files: string[];
}

const [MOST_PANELS, MOST_SHOWN] = [16, 5];
const ENDS = { marker: 'its last line', echo: 'the echo', count: 'the count', silence: 'silence', limit: 'the limit' };

function panelsOf({ columns, rows, time }: LogTable): FigurePanel[] {
  const others = columns.filter((column) => column !== time && numbersIn(rows, column).length > 0);
  // A log of times alone is drawn against its line numbers.
  const along = others.length > 0 ? time : undefined;
  return (others.length > 0 ? others : columns.filter((column) => column === time))
    .slice(0, MOST_PANELS)
    .flatMap((column) => {
      const points = rows
        .map((row, index) => ({ x: Number(along === undefined ? index + 1 : row[along]), y: row[column] as number }))
        .filter(({ x, y }) => Number.isFinite(x) && Number.isFinite(y));
      // Dots, because a line would hide the gaps.
      return points.length > 0 ? { series: points, dots: true, xLabel: along ?? 'line', yLabel: column } : [];
    });
}

/** A folder that cannot be written must not cost the log. */
function save(robot: Robot, name: string, lines: readonly string[], table: LogTable): string[] {
  const files: string[] = [];
  try {
    const book = notebook(name.toLowerCase(), { simulated: robot.simulated });
    files.push(writeOutput(book.path('lines.txt'), `${lines.join('\n')}\n`));
    if (table.rows.length > 0) files.push(book.table('log', table.rows));
    const panels = panelsOf(table);
    if (panels.length > 0) files.push(book.figure('log', ...panels));
  } catch (error) {
    robot.emit('notice', `Warning: the log was not saved, but received() has its lines. ${messageOf(error)}`);
  }
  return files;
}

export async function collect(
  { robot, signal }: Pick<RobotContext, 'robot' | 'signal'>,
  name: string,
  args: readonly unknown[],
  given: unknown = {},
): Promise<Collected> {
  const options = parseArgument('collect', optionsSchema, given);
  if (options.end === 'ECHO') encodeCommand(robot.profile.types, 'ECHO', []);
  await robot.settle(signal);
  const lines: string[] = [];
  const ended = await gatherBurst(robot, [name, ...args], options, lines, signal).catch(async (error: unknown) => {
    if (lines.length === 0) throw error;
    // The stop command leaves before the files are written.
    if (!signal.aborted) void robot.release();
    await sleep(robot.clock, LEAST_DURATION);
    const files = save(robot, name, lines, toTable(lines, options));
    if (files.length > 0) robot.emit('notice', `Kept the ${plural(lines.length, 'line')} so far: ${files.join(', ')}`);
    throw error;
  });
  if (lines.length === 0 && ended === 'silence')
    throw new JobError(
      `The board did not answer ${name} in ${options.timeout} s. ${WHY_SILENT} For a long run, give more time, as in { timeout: 60 }.`,
    );

  const table = toTable(lines, options);
  const { count, end } = options;
  const arrived = table.rows.length + table.padding;
  if (count !== undefined && arrived < count) table.warnings.push(`Only ${arrived} of the ${count} rows arrived.`);
  if (end !== undefined && ended === 'silence')
    table.warnings.push(`${end} never came, so the end of the log may be missing.`);
  if (ended === 'limit') table.warnings.push(`The log was cut off at ${MOST_LINES} lines.`);
  for (const warning of table.warnings) robot.emit('notice', `Warning: ${warning}`);
  return { ...table, ended, files: options.save && lines.length > 0 ? save(robot, name, lines, table) : [] };
}

function describeGaps({ gaps, time, rows }: LogTable): string[] {
  if (time === undefined) return rows.length > 0 ? ['No column looks like a time, so gaps cannot be found.'] : [];
  if (gaps.length === 0) return [`No gaps in ${time}.`];
  const first = gaps.slice(0, MOST_SHOWN).map(({ from, to }) => `${from} to ${to}`);
  const missing = plural(sum(gaps.map((gap) => gap.missing)), 'line');
  return [
    `${plural(gaps.length, 'gap')} in ${time}, with room for about ${missing}: ${first.join(', ')}${gaps.length > MOST_SHOWN ? ', …' : '.'}`,
    'Either the board paused, or lines were lost. Against losses, let the sketch wait 10 ms after each line.',
  ];
}

function describe(log: Collected): string {
  const { rows, columns, padding, remarks, ended, files } = log;
  return [
    `${plural(rows.length, 'row')}${columns.length > 0 ? ` of ${columns.join(', ')}` : ''}; ended by ${ENDS[ended]}.`,
    ...describeGaps(log),
    ...(padding > 0 ? [`Left off ${plural(padding, 'row')} of zeros at the end.`] : []),
    ...remarks.slice(0, MOST_SHOWN).map((remark) => `Not a row: ${remark}`),
    ...files,
  ].join('\n');
}

export const collectCommand = command({
  usage: 'collect(name, ...args, options?)',
  summary: 'Sends a command, and gathers its log lines into rows, a CSV file and a plot.',
  details: `options may hold ${Object.keys(optionsSchema.shape).join(', ')}. The result holds rows, columns, gaps and files.`,
  run(context, name: string, ...rest: (Argument | CollectOptions)[]): Promise<Collected> {
    const hasOptions = typeof rest.at(-1) === 'object' && !Array.isArray(rest.at(-1));
    return hasOptions ? collect(context, name, rest.slice(0, -1), rest.at(-1)) : collect(context, name, rest);
  },
  show: describe,
});
