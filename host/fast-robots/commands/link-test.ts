import * as z from 'zod';
import { JobError, messageOf } from '../../base/errors.js';
import { mean, quantile, round } from '../../base/numbers.js';
import { parseArgument } from '../../station/commands/command.js';
import { notebook } from '../../toolbox/notebook.js';
import { command, type RobotContext, WHY_SILENT } from './command.js';

const optionsSchema = z.strictObject({
  // The board adds words of its own to an echo, and all of it must fit in 150 bytes.
  sizes: z.array(z.int().min(5).max(120)).min(1).max(50).default([5, 30, 60, 90, 120]),
  count: z.int().min(1).max(1000).default(10),
  command: z.string().default('ECHO'),
});

/** The echoes of one size. Times are in milliseconds, and NaN if all were lost. */
export interface SizeResult {
  bytes: number;
  sent: number;
  lost: number;
  min: number;
  median: number;
  max: number;
  bytesPerSecond: number;
}

const LONGEST_ECHO = 1;
/** So many losses with not one answer mean a board that does not echo. */
const GIVE_UP_AFTER = 5;

async function testLink(
  { robot, signal }: RobotContext,
  given: z.input<typeof optionsSchema> = {},
): Promise<{ sizes: SizeResult[]; files: string[] }> {
  const { sizes, count, command: echo } = parseArgument('linkTest', optionsSchema, given);
  await robot.settle(signal);
  const results: SizeResult[] = [];
  let [sent, answered] = [0, 0];
  for (const bytes of sizes) {
    const times: number[] = [];
    for (let turn = 0; turn < count; turn++) {
      // Each text is different, so that a late echo cannot pass for the next.
      const text = String(sent++).padStart(5, '0').padEnd(bytes, 'x');
      const start = robot.clock.now();
      const reply = await robot.ask(echo, [text], signal, LONGEST_ECHO, (line) => line.includes(text));
      if (reply !== undefined) times.push(1000 * (robot.clock.now() - start));
      if (answered + times.length === 0 && sent === Math.min(GIVE_UP_AFTER, count * sizes.length))
        throw new JobError(
          `The board sent back none of ${sent} texts. ${echo} must answer with its argument. ${WHY_SILENT}`,
        );
    }
    answered += times.length;
    const timeAt = (share: number): number => round(quantile(times, share), 1);
    const [lost, bytesPerSecond] = [count - times.length, times.length > 0 ? round((1000 * bytes) / mean(times)) : 0];
    results.push({ bytes, sent: count, lost, min: timeAt(0), median: timeAt(0.5), max: timeAt(1), bytesPerSecond });
  }

  try {
    const book = notebook('link-test', { simulated: robot.simulated });
    const panel = (key: keyof SizeResult, yLabel: string): Parameters<typeof book.figure>[1] => ({
      series: results.map((result) => ({ x: result.bytes, y: result[key] })),
      dots: true,
      xLabel: 'message (bytes)',
      yLabel,
    });
    const figure = book.figure('link', panel('median', 'round trip (ms)'), panel('bytesPerSecond', 'bytes a second'));
    return { sizes: results, files: [book.table('link', results), figure] };
  } catch (error) {
    robot.emit('notice', `Warning: the results were not saved. ${messageOf(error)}`);
    return { sizes: results, files: [] };
  }
}

export const linkTestCommand = command({
  usage: 'linkTest(options?)',
  summary: 'Measures the round trip, the bytes a second and the losses, for messages of several sizes.',
  details: 'options may hold sizes (5 to 120 bytes), count (for each size) and command, if yours is not called ECHO.',
  run: testLink,
  show: ({ sizes, files }) =>
    [
      ...[['bytes', 'sent', 'lost', 'min ms', 'median ms', 'max ms', 'bytes/s'], ...sizes.map(Object.values)].map(
        (cells) => cells.map((cell) => (Number.isNaN(cell) ? '–' : String(cell)).padStart(10)).join(''),
      ),
      ...files,
    ].join('\n'),
});
