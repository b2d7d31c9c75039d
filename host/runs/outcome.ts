import { distance, type Point } from '../base/geometry.js';
import { median, minBy } from '../base/numbers.js';
import { type Challenge, CHALLENGES, pointsFor } from './points.js';
import type { Run } from './reader.js';

export interface Outcome {
  /** From the start of the run until the car last moved. */
  seconds: number;
  fixes: number;
  refused: number;
  /** The median, in seconds. */
  fixAge?: number;
  failure?: string;
  /** Only the simulator knows these. */
  touches?: number;
  /** Where a target was given. The miss is by the simulator's truth, or else by our own fixes. */
  score?: { target: Point; miss: number; challenge: Challenge; points: number };
}

/** In cm/s; above the tracker's noise. */
const MOVING = 5;

export function outcomeOf({ history, start }: Run): Outcome {
  const [truths, task] = [history.of('truth'), history.latest('task')];
  const track: (Point & { t: number; speed: number })[] = truths.length > 0 ? truths : history.of('pose');
  const fixes = history.of('fix').filter(({ ok }) => ok);
  const touches = truths[0] && truths.at(-1)!.touches - truths[0].touches;
  const target = task?.target ?? history.latest('target');
  const last = track.at(-1);

  const scoreFor = ({ x, y }: Point, miss: number): Outcome['score'] => {
    const challenge = CHALLENGES.find((each) => each === task?.challenge) ?? 'A';
    const viaMisses =
      task?.via.map((via) =>
        distance(
          via,
          minBy(track, (point) => distance(point, via))!,
        ),
      ) ?? [];
    return { target: { x, y }, miss, challenge, points: pointsFor(challenge, [miss, ...viaMisses], touches ?? 0) };
  };
  return {
    seconds: Math.max(0, (track.findLast(({ speed }) => Math.abs(speed) > MOVING)?.t ?? start) - start),
    fixes: fixes.length,
    refused: history.of('fix').length - fixes.length,
    fixAge: fixes.length > 0 ? median(fixes.map(({ t, emitted }) => t - emitted)) : undefined,
    failure: history.latest('outcome')?.reason,
    touches,
    score: target && last && scoreFor(target, distance(last, target)),
  };
}
