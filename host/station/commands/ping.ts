import { integerIn } from '../../base/arguments.js';
import { mean, median, quantile, standardDeviation } from '../../base/numbers.js';
import { command } from './command.js';

const MOST_BINS = 10;
const BAR_WIDTH = 30;

function histogramOf(times: number[]): { from: number; to: number; count: number }[] {
  const [min, max] = [quantile(times, 0), quantile(times, 1)];
  const width = [1, 2, 5, 10, 20].find((each) => max - min < each * MOST_BINS) ?? 50;
  const first = Math.floor(min / width);
  return Array.from({ length: Math.floor(max / width) - first + 1 }, (_, bin) => ({
    from: (first + bin) * width,
    to: (first + bin + 1) * width,
    count: times.filter((time) => Math.floor(time / width) === first + bin).length,
  }));
}

export const ping = command({
  usage: 'ping(n?)',
  summary: 'Times n round trips to the car (20 by default), in milliseconds.',
  async run({ station: { car }, signal }, count: number = 20) {
    const sent = integerIn('n', count, 1, 10_000);
    const times: number[] = [];
    for (let trip = 0; trip < sent; trip++) {
      signal.throwIfAborted();
      const answer = await car.poll();
      if (answer) times.push(1000 * (answer.received - answer.sent));
    }
    // The figures are NaN if every request was lost.
    return {
      sent,
      lost: sent - times.length,
      min: quantile(times, 0),
      mean: mean(times),
      std: standardDeviation(times),
      median: median(times),
      p95: quantile(times, 0.95),
      max: quantile(times, 1),
      times,
      histogram: histogramOf(times),
    };
  },
  show({ sent, lost, histogram, ...trips }) {
    const counts = `${sent} sent, ${lost} lost`;
    if (lost === sent) return counts;
    const figures = (['min', 'mean', 'std', 'median', 'p95', 'max'] as const).map(
      (name) => `${name} ${trips[name].toFixed(1)}`,
    );
    const most = Math.max(...histogram.map(({ count }) => count));
    const bars = histogram.map(
      ({ from, to, count }) =>
        `${`${from}–${to}`.padStart(9)} ms ${'█'.repeat(Math.ceil((BAR_WIDTH * count) / most))} ${count}`,
    );
    return [`${counts}; round trip ${figures.join(', ')} ms`, ...bars].join('\n');
  },
});
