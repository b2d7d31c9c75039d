// The racing line: of a family of smooth forward paths, the one that is expected to take the least time.

import { alongArc, type Point } from '../base/geometry.js';
import { type Arc, endOf } from '../model/path.js';
import { shortestForward, type Turning } from './analytic-expansions.js';
import type { Limits } from './costs.js';
import type { Plan } from './plan-path.js';
import { type Race, raceCost } from './race-costs.js';

/** A first turn, a straight, and a second turn that ends facing the goal. Turns are shares of the tightest curvature. */
type Shape = [firstTurn: number, firstLength: number, straight: number, secondTurn: number];

const GRID = {
  firstTurns: [1, 0.6, 0.3, 0, -0.3, -0.6, -1],
  firstLengths: [25, 50, 80, 120, 170],
  straights: [0, 60],
  secondTurns: [1, 0.6, 0.3],
};
/** The pattern search starts with these steps, and halves them whenever none helps. */
const FIRST_STEPS: Shape = [0.15, 12, 25, 0.15];
/** After so many, the steps are a few cm, and finer than the car can follow. */
const HALVINGS = 3;
/** Bounds the time of a search. */
const MOST_ROUNDS = 12;
/** The wheels keep their present angle for this many seconds. */
const STEERING_LAG = 0.07;

/** A coarse grid over the shapes, then a pattern search from the best. Yields between slices of work. */
export function* racingLine(
  race: Race,
  limits: Limits,
  goal: Point,
  turning: Turning,
): Generator<void, Plan | undefined> {
  const { model, state } = race;
  const start = model.axle(state);
  const lag = { length: Math.max(0, state.speed) * STEERING_LAG, curvature: state.curvature };
  const afterLag = alongArc(start, lag.length, lag.curvature);
  let best: { arcs: Arc[]; cost: number; shape: Shape } | undefined;
  const consider = (shape: Shape): void => {
    const [firstTurn, firstLength, straight, secondTurn] = shape;
    if (Math.abs(firstTurn) > 1 || firstLength < 0 || straight < 0 || secondTurn > 1 || secondTurn <= 0) return;
    const opening = [
      { length: firstLength, curvature: firstTurn / turning.radius },
      { length: straight, curvature: 0 },
    ];
    const ending = shortestForward(endOf(afterLag, opening), goal, { ...turning, radius: turning.radius / secondTurn });
    if (!ending) return;
    const arcs = [lag, ...opening, ...ending].filter(({ length }) => length > 1e-6);
    const cost = raceCost(race, limits, start, arcs, best?.cost);
    if (cost < (best?.cost ?? Infinity)) best = { arcs, cost, shape };
  };

  for (const secondTurn of GRID.secondTurns) consider([0, 0, 0, secondTurn]);
  for (const firstTurn of GRID.firstTurns) {
    for (const firstLength of GRID.firstLengths)
      for (const straight of GRID.straights)
        for (const secondTurn of GRID.secondTurns) consider([firstTurn, firstLength, straight, secondTurn]);
    yield;
  }
  for (let halvings = 0, round = 0; best && halvings < HALVINGS && round < MOST_ROUNDS; round++) {
    const before = best;
    for (const [index, step] of FIRST_STEPS.entries())
      for (const change of [step, -step])
        consider(best.shape.with(index, best.shape[index]! + change / 2 ** halvings) as Shape);
    if (best === before) halvings++;
    yield;
  }
  return best && { start, arcs: best.arcs, cost: best.cost, limits };
}
