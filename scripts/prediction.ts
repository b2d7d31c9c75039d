import type { Example, Kitt, Task } from 'kitt-station';

export const example: Example = { start: { x: 140, y: 0 } };

/** Motor, steering and seconds of each command in turn. The car then rolls out. */
const COMMANDS = [160, 150, 1.5, 158, 115, 2, 157, 185, 1.5];
/** The course's limit, in cm. */
const LIMIT = 30;

/** Drive a list of commands, and compare with the model: --set commands=165,150,0.8,150,200,1 */
export default async function (kitt: Kitt, args: Task): Promise<void> {
  const { start, commands = COMMANDS } = args;
  if (!Array.isArray(commands) || commands.length % 3 !== 0)
    throw new Error('Give motor, steering and seconds for each command: --set commands=160,150,1.5,158,115,2');
  if (start?.heading !== undefined) await kitt.place(start.x, start.y, start.heading);
  const steps = Array.from(
    { length: commands.length / 3 },
    (_, step) => commands.slice(3 * step, 3 * step + 3) as [number, number, number],
  );
  const { samples, brakedAt } = await kitt.tryOut(steps);

  const rows = samples.map(({ predicted, ...fix }) => ({
    ...fix,
    predictedX: predicted.x,
    predictedY: predicted.y,
    error: Math.hypot(fix.x - predicted.x, fix.y - predicted.y),
  }));
  // One stray fix does not count.
  const passed = rows.find((row, index) => row.error > LIMIT && (rows[index + 1] ?? row).error > LIMIT);
  const lab = kitt.notebook('prediction', args);
  lab.table('path', rows);
  lab.figure('path', {
    title: 'The predicted and the heard path',
    series: {
      predicted: samples.map(({ predicted }) => predicted),
      heard: { dots: rows },
      start: { dots: rows.slice(0, 1) },
      ...(passed && { [`${LIMIT} cm off`]: { dots: [passed] } }),
    },
    xLabel: 'x (cm)',
    yLabel: 'y (cm)',
    equalAxes: true,
  });
  lab.figure('error', {
    title: 'From the prediction to the heard position',
    series: rows.map(({ time, error }) => ({ x: time, y: error })),
    xLabel: 'time (s)',
    yLabel: 'error (cm)',
    xMarks: {
      ...(passed && { [`${passed.time.toFixed(1)} s`]: passed.time }),
      ...(brakedAt !== undefined && { braked: brakedAt }),
    },
    yMarks: { [`${LIMIT} cm`]: LIMIT },
  });

  if (brakedAt !== undefined) console.log(`Braked after ${brakedAt.toFixed(1)} s, for lack of room.`);
  const verdict = passed ? `passed ${LIMIT} cm after ${passed.time.toFixed(1)} s` : `stayed within ${LIMIT} cm`;
  console.log(`The error ${verdict}, and ended at ${rows.at(-1)!.error.toFixed(0)} cm. See ${lab.folder}.`);
}
