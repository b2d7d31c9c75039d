import type { Kitt, Task } from 'kitt-station';

/** Time round trips over Bluetooth: --set count=300 */
export default async function (kitt: Kitt, args: Task): Promise<void> {
  const { sent, lost, mean, std, times, max } = await kitt.ping(Number(args.count ?? 300));
  if (times.length < 2) throw new Error(`The car answered ${times.length} of ${sent} requests. Two are needed.`);
  const lab = kitt.notebook('link', args);
  lab.table(
    'round-trips',
    times.map((milliseconds) => ({ milliseconds })),
  );
  const width = Math.max(2, Math.ceil(max / 50));
  const bars = Array.from({ length: max / width + 1 }, (_, bin) => ({
    x: (bin + 0.5) * width,
    y: times.filter((time) => Math.floor(time / width) === bin).length,
  }));
  const summary = `mean ${mean.toFixed(1)} ms, standard deviation ${std.toFixed(1)} ms`;
  lab.figure('round-trips', {
    title: `${times.length} round trips`,
    series: { [summary]: { bars } },
    xLabel: 'round trip (ms)',
    yLabel: 'requests (count)',
    xMarks: { mean },
  });
  console.log(`${sent} sent, ${lost} lost; ${summary}. See ${lab.folder}.`);
}
