// The course's grid Bayes filter (Thrun, Burgard and Fox, Probabilistic Robotics, sections 5.4 and 8.2).

import { bearing, distance, type Point, type Pose, wrapAngle } from '../../base/geometry.js';
import { clamp, sum } from '../../base/numbers.js';
import type { World } from './world.js';

/** Odometry, as a turn, a straight drive and another turn. In radians and cm. */
export interface Move {
  firstTurn: number;
  translation: number;
  secondTurn: number;
}

export const NO_MOVE: Move = { firstTurn: 0, translation: 0, secondTurn: 0 };

/** Cells with less than this share of the likeliest one's probability are not moved. */
const NEGLIGIBLE = 1e-4;
/** The chance that the robot was carried off, or slipped, so that a clear scan can overrule the odometry. */
const LOST_CHANCE = 1e-3;

/** A probability for each cell of x, y and heading. */
export class GridBelief {
  readonly world: World;
  readonly probabilities: Float64Array;

  /** Uniform, unless `weights` are given. They need not add up to 1. */
  constructor(world: World, weights?: Float64Array) {
    const { x, y, headings } = world.cells;
    const given = weights ?? new Float64Array(x * y * headings).fill(1);
    const total = given.reduce((all, weight) => all + weight);
    this.world = world;
    this.probabilities = given.map((weight) => weight / total);
  }

  /** Sure of one cell, or without a heading of one place. */
  static at(world: World, pose: Point & Partial<Pose>): GridBelief {
    const uniform = new GridBelief(world);
    const isThere = (index: number): boolean => index === uniform.cellOf({ ...uniform.centreOf(index), ...pose });
    const weights = uniform.probabilities.map((_, index) => Number(isThere(index)));
    return new GridBelief(world, weights);
  }

  /** The nearest cell, for a pose beyond the grid. */
  cellOf({ x, y, heading }: Pose): number {
    const { origin, cell, cells } = this.world;
    const column = clamp(Math.floor((x - origin.x) / cell.x), 0, cells.x - 1);
    const row = clamp(Math.floor((y - origin.y) / cell.y), 0, cells.y - 1);
    const layer = Math.floor((wrapAngle(heading) / (2 * Math.PI) + 0.5) * cells.headings) % cells.headings;
    return (row * cells.x + column) * cells.headings + layer;
  }

  centreOf(index: number): Pose {
    const { origin, cell, cells } = this.world;
    const place = Math.floor(index / cells.headings);
    return {
      x: origin.x + ((place % cells.x) + 0.5) * cell.x,
      y: origin.y + (Math.floor(place / cells.x) + 0.5) * cell.y,
      heading: 2 * Math.PI * (((index % cells.headings) + 0.5) / cells.headings - 0.5),
    };
  }

  /** The prediction step: the belief after a move, by the odometry motion model. */
  predict({ firstTurn, translation, secondTurn }: Move): GridBelief {
    const { probabilities, world } = this;
    const gaussian = (error: number, sigma: number): number => Math.exp(-0.5 * (error / sigma) ** 2);
    const turnFits = (error: number): number => gaussian(wrapAngle(error), world.odometry.rotation);
    const centres = Array.from(probabilities, (_, index) => this.centreOf(index));
    const least = NEGLIGIBLE * probabilities.reduce((most, each) => Math.max(most, each));
    const predicted = new Float64Array(probabilities.length).fill(LOST_CHANCE / probabilities.length);
    probabilities.forEach((probability, index) => {
      if (probability < least) return;
      const from = centres[index]!;
      const chances = centres.map((to) => {
        const length = distance(from, to);
        // Within one cell the drive has no direction of its own.
        const direction = length > 0 ? bearing(from, to) : from.heading + firstTurn;
        return (
          turnFits(direction - from.heading - firstTurn) *
          gaussian(length - translation, world.odometry.translation) *
          turnFits(to.heading - direction - secondTurn)
        );
      });
      const total = sum(chances) || Infinity;
      chances.forEach((chance, to) => (predicted[to]! += (probability * chance) / total));
    });
    return new GridBelief(world, predicted);
  }

  /** The update step, given each cell's likelihood of a scan. */
  update(likelihoods: Float64Array): GridBelief {
    const posterior = this.probabilities.map((prior, index) => prior * likelihoods[index]!);
    return new GridBelief(this.world, posterior);
  }
}
