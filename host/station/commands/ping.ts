import { mean, median, quantile, standardDeviation } from '../../base/numbers.js';
import type { Car } from '../../car/car.js';

/** Times are in milliseconds, and NaN if every request was lost. */
export interface RoundTrips {
  sent: number;
  lost: number;
  min: number;
  mean: number;
  /** The standard deviation. */
  std: number;
  median: number;
  p95: number;
  max: number;
  times: number[];
  histogram: { from: number; to: number; count: number }[];
}

const MOST_BINS = 10;
const BAR_WIDTH = 30;

export async function ping(car: Car, sent: number, signal: AbortSignal): Promise<RoundTrips> {
  const times: number[] = [];
  for (let count = 0; count < sent; count++) {
    signal.throwIfAborted();
    const answer = await car.poll();
    if (answer) times.push(1000 * (answer.received - answer.sent));
  }
  const [min, max] = [quantile(times, 0), quantile(times, 1)];
  const width = [1, 2, 5, 10, 20].find((each) => max - min < each * MOST_BINS) ?? 50;
  const first = Math.floor(min / width);
  const histogram = Array.from({ length: Math.floor(max / width) - first + 1 }, (_, bin) => ({
    from: (first + bin) * width,
    to: (first + bin + 1) * width,
    count: times.filter((time) => Math.floor(time / width) === first + bin).length,
  }));
  return {
    sent,
    lost: sent - times.length,
    min,
    mean: mean(times),
    std: standardDeviation(times),
    median: median(times),
    p95: quantile(times, 0.95),
    max,
    times,
    histogram,
  };
}

export function describeRoundTrips(trips: RoundTrips): string {
  const counts = `${trips.sent} sent, ${trips.lost} lost`;
  if (trips.lost === trips.sent) return counts;
  const figures = (['min', 'mean', 'std', 'median', 'p95', 'max'] as const).map(
    (name) => `${name} ${trips[name].toFixed(1)}`,
  );
  const most = Math.max(...trips.histogram.map(({ count }) => count));
  const bars = trips.histogram.map(
    ({ from, to, count }) =>
      `${`${from}–${to}`.padStart(9)} ms ${'█'.repeat(Math.ceil((BAR_WIDTH * count) / most))} ${count}`,
  );
  return [`${counts}; round trip ${figures.join(', ')} ms`, ...bars].join('\n');
}
