import { min } from 'd3-array';
import { distance, type Point } from '../base/geometry.js';
import { median, quantile } from '../base/numbers.js';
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
  /** Of `kitt.mark()`, against the simulator's truth or else our own track. */
  marks?: { count: number; medianError: number; worstError: number };
  /** What a team's program did that bites at the field. */
  pitfalls?: string[];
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

  const pitfalls = history.of('pitfall').map(({ text }) => text);
  const errors = history.of('mark').flatMap((mark) => {
    const then = history.latest(truths.length > 0 ? 'truth' : 'pose', mark.t);
    return then ? distance(mark, then) : [];
  });

  const scoreFor = ({ x, y }: Point, miss: number): Outcome['score'] => {
    const challenge = CHALLENGES.find((each) => each === task?.challenge) ?? 'A';
    const viaMisses = task?.via.map((via) => min(track, (point) => distance(point, via))!) ?? [];
    return { target: { x, y }, miss, challenge, points: pointsFor(challenge, [miss, ...viaMisses], touches ?? 0) };
  };
  return {
    seconds: Math.max(0, (track.findLast(({ speed }) => Math.abs(speed) > MOVING)?.t ?? start) - start),
    fixes: fixes.length,
    refused: history.of('fix').length - fixes.length,
    fixAge: fixes.length > 0 ? median(fixes.map(({ t, emitted }) => t - emitted)) : undefined,
    failure: history.latest('outcome')?.reason,
    touches,
    marks:
      errors.length > 0
        ? { count: errors.length, medianError: median(errors), worstError: quantile(errors, 1) }
        : undefined,
    pitfalls: pitfalls.length > 0 ? pitfalls : undefined,
    score: target && last && scoreFor(target, distance(last, target)),
  };
}
