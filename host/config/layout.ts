import { distance, distance3 } from '../base/geometry.js';
import { mean } from '../base/numbers.js';
import type { Field, Microphone } from './schema.js';

/** No car drives on a smaller field, so smaller numbers are in another unit. */
const SMALLEST_SIDE = 50;
const NEAREST_PAIR = 5;
/** Microphones this close to one line cannot tell a position from its mirror image. */
const LEAST_SPREAD = 10;

export function nameMicrophone(index: number, { channel }: { channel: number }): string {
  return `microphone ${index + 1} (channel ${channel})`;
}

/** The longest distance between two microphones, which bounds every delay. */
export function aperture(microphones: readonly Microphone[]): number {
  return Math.max(...microphones.flatMap((a) => microphones.map((b) => distance3(a, b))));
}

/** The standard deviation across the best-fitting line: the root of the covariance's smaller eigenvalue. */
function spreadAcrossLine(microphones: readonly Microphone[]): number {
  const [x, y] = [mean(microphones.map((m) => m.x)), mean(microphones.map((m) => m.y))];
  const xx = mean(microphones.map((m) => (m.x - x) ** 2));
  const yy = mean(microphones.map((m) => (m.y - y) ** 2));
  const xy = mean(microphones.map((m) => (m.x - x) * (m.y - y)));
  return Math.sqrt(Math.max(0, (xx + yy) / 2 - Math.hypot((xx - yy) / 2, xy)));
}

/** Why no position could be found with this layout, if so. */
export function layoutProblem(field: Field, microphones: readonly Microphone[]): string | undefined {
  if (Math.min(field.width, field.length) < SMALLEST_SIDE) {
    return `the field is ${field.width} × ${field.length}, which looks like metres. Give "field" in centimetres.`;
  }
  const widest = Math.max(...microphones.flatMap((a) => microphones.map((b) => distance(a, b))));
  if (widest > 0 && widest < SMALLEST_SIDE) {
    return `the microphones are at most ${widest.toFixed(1)} apart, which looks like metres. Give "microphones" in centimetres.`;
  }
  for (const [second, b] of microphones.entries()) {
    for (const [first, a] of microphones.slice(0, second).entries()) {
      const pair = `microphones ${first + 1} and ${second + 1}`;
      if (a.channel === b.channel) return `${pair} are both on channel ${a.channel}. Give each its own channel.`;
      if (distance3(a, b) < NEAREST_PAIR) return `${pair} are at the same place. Correct their x and y.`;
    }
  }
  if (spreadAcrossLine(microphones) < LEAST_SPREAD) {
    return 'the microphones are on one line, so a position cannot be told from its mirror image. Correct their x and y.';
  }
  return undefined;
}
