// From arrival times to a position: a coarse-to-fine grid search over the TDOAs, then a least-squares polish.
//
// Arrivals come as ranges (time × speed of sound) with an unknown common offset, the moment of emission.
// The squared misfit of all pairwise differences equals the variance of (range − distance), so the offset drops out.

import { allocate, at, get } from './memory';
import { add, indexOfLane, laneIndices, maxLane, mul, sub } from './vector';

const COARSE_CELLS = 32;
const FINE_CELLS = 8;
const MOST_STEPS = 20;
const SETTLED_CM = 1e-3;

export class Search {
  /** Each microphone's distance to every point of the coarse grid, so that searching it takes no square roots. */
  coarse: usize = 0;
  fine: usize = 0;
  count: i32 = 0;
  x: f64 = 0;
  y: f64 = 0;
  // What `linearize` last found.
  offset: f64 = 0;
  misfit: f64 = 0;
  xx: f64 = 0;
  xy: f64 = 0;
  yy: f64 = 0;
  pullX: f64 = 0;
  pullY: f64 = 0;

  constructor(
    readonly microphones: usize,
    readonly left: f64,
    readonly bottom: f64,
    readonly right: f64,
    readonly top: f64,
  ) {}
}

/** `microphones` holds x, y and the height above the beacon for each, as f32. The position stays within the bounds. */
export function planSearch(microphones: usize, count: i32, left: f64, bottom: f64, right: f64, top: f64): Search {
  const search = new Search(microphones, left, bottom, right, top);
  search.coarse = allocate(count * COARSE_CELLS * COARSE_CELLS * 4);
  search.fine = allocate(count * FINE_CELLS * FINE_CELLS * 4);
  search.count = count;
  placeMicrophones(search);
  return search;
}

/** Call after any change to the microphones' places. */
export function placeMicrophones(search: Search): void {
  const stepX = (search.right - search.left) / COARSE_CELLS,
    stepY = (search.top - search.bottom) / COARSE_CELLS;
  tabulate(search, search.coarse, (1 << search.count) - 1, search.left, search.bottom, stepX, stepY, COARSE_CELLS);
}

/**
 * Fits the microphones whose bits are set in `used`. Writes seven f64: x, y, the ranges' offset, the sum of squared
 * residuals, and the normal matrix (xx, xy, yy), whose inverse is the covariance per unit variance of a range.
 */
export function solve(search: Search, ranges: usize, used: i32, result: usize): void {
  const cellX = (search.right - search.left) / COARSE_CELLS,
    cellY = (search.top - search.bottom) / COARSE_CELLS;
  const coarse = bestCell(search.coarse, ranges, used, COARSE_CELLS * COARSE_CELLS);
  // The fine grid covers that cell and its neighbours.
  const left = search.left + <f64>((coarse % COARSE_CELLS) - 1) * cellX,
    bottom = search.bottom + <f64>(coarse / COARSE_CELLS - 1) * cellY;
  const stepX = (3 * cellX) / FINE_CELLS,
    stepY = (3 * cellY) / FINE_CELLS;
  tabulate(search, search.fine, used, left, bottom, stepX, stepY, FINE_CELLS);
  const fine = bestCell(search.fine, ranges, used, FINE_CELLS * FINE_CELLS);
  moveTo(search, left + ((fine % FINE_CELLS) + 0.5) * stepX, bottom + (<f64>(fine / FINE_CELLS) + 0.5) * stepY);
  polish(search, ranges, used);
  store<f64>(result, search.x);
  store<f64>(result, search.y, 8);
  store<f64>(result, search.offset, 16);
  store<f64>(result, search.misfit, 24);
  store<f64>(result, search.xx, 32);
  store<f64>(result, search.xy, 40);
  store<f64>(result, search.yy, 48);
}

/** Writes, for each microphone in `used`, its distances to the middles of cells × cells cells, row by row. */
function tabulate(
  search: Search,
  table: usize,
  used: i32,
  left: f64,
  bottom: f64,
  stepX: f64,
  stepY: f64,
  cells: i32,
): void {
  for (; used != 0; used &= used - 1) {
    const microphone = at(search.microphones, ctz(used) * 3);
    let to = at(table, ctz(used) * cells * cells);
    for (let row = 0; row < cells; row++) {
      const dy = <f32>(bottom + (row + 0.5) * stepY) - get(microphone, 1),
        dz = get(microphone, 2);
      for (let column = 0; column < cells; column += 4, to += 16) {
        const x = add(
          f32x4.splat(<f32>(left + (column + 0.5) * stepX)),
          mul(f32x4.splat(<f32>stepX), f32x4(0, 1, 2, 3)),
        );
        const dx = sub(x, v128.load32_splat(microphone));
        v128.store(to, f32x4.sqrt(add(mul(dx, dx), f32x4.splat(dy * dy + dz * dz))));
      }
    }
  }
}

/** The one of a table's `count` cells where the ranges agree best. Each step takes eight neighbours in a row. */
function bestCell(table: usize, ranges: usize, used: i32, count: i32): i32 {
  const perMicrophone = f32x4.splat(1 / <f32>popcnt(used)),
    zero = f32x4.splat(0);
  let best = f32x4.splat(-Infinity),
    bestIndex = i32x4.splat(0);
  for (let cell = 0; cell < count; cell += 8) {
    let sumLow = zero,
      sumHigh = zero,
      squaresLow = zero,
      squaresHigh = zero;
    for (let remaining = used; remaining != 0; remaining &= remaining - 1) {
      const index = ctz(remaining);
      const range = v128.load32_splat(at(ranges, index)),
        distances = at(table, index * count + cell);
      const low = sub(range, v128.load(distances)),
        high = sub(range, v128.load(distances, 16));
      sumLow = add(sumLow, low);
      sumHigh = add(sumHigh, high);
      squaresLow = add(squaresLow, mul(low, low));
      squaresHigh = add(squaresHigh, mul(high, high));
    }
    const low = sub(mul(mul(sumLow, sumLow), perMicrophone), squaresLow),
      high = sub(mul(mul(sumHigh, sumHigh), perMicrophone), squaresHigh);
    const agreement = f32x4.pmax(low, high);
    const indices = i32x4.add(laneIndices(cell), v128.and(f32x4.gt(high, low), i32x4.splat(4)));
    bestIndex = v128.bitselect(indices, bestIndex, f32x4.gt(agreement, best));
    best = f32x4.pmax(best, agreement);
  }
  return indexOfLane(best, bestIndex, maxLane(best));
}

function moveTo(search: Search, x: f64, y: f64): void {
  search.x = max(search.left, min(search.right, x));
  search.y = max(search.bottom, min(search.top, y));
}

/** Levenberg-Marquardt. Undamped steps overshoot behind a microphone, where the hyperbolas run parallel. */
function polish(search: Search, ranges: usize, used: i32): void {
  let damping = 1e-3;
  linearize(search, ranges, used);
  for (let step = 0; step < MOST_STEPS; step++) {
    const x = search.x,
      y = search.y,
      misfit = search.misfit;
    const xx = search.xx + damping,
      yy = search.yy + damping,
      xy = search.xy;
    const determinant = xx * yy - xy * xy;
    const dx = (yy * search.pullX - xy * search.pullY) / determinant;
    const dy = (xx * search.pullY - xy * search.pullX) / determinant;
    if (abs(dx) + abs(dy) < SETTLED_CM) return;
    moveTo(search, x + dx, y + dy);
    linearize(search, ranges, used);
    if (search.misfit < misfit) {
      damping *= 0.3;
    } else {
      damping *= 10;
      moveTo(search, x, y);
      linearize(search, ranges, used);
    }
  }
}

/** The normal equations at the estimate, with the common offset eliminated by centring. */
function linearize(search: Search, ranges: usize, used: i32): void {
  let sumX = 0.0,
    sumY = 0.0,
    sumE = 0.0,
    xx = 0.0,
    xy = 0.0,
    yy = 0.0,
    xe = 0.0,
    ye = 0.0,
    ee = 0.0;
  for (let remaining = used; remaining != 0; remaining &= remaining - 1) {
    const index = ctz(remaining);
    const dx = search.x - get(search.microphones, index * 3);
    const dy = search.y - get(search.microphones, index * 3 + 1);
    const dz = <f64>get(search.microphones, index * 3 + 2);
    const distance = max(1e-6, sqrt(dx * dx + dy * dy + dz * dz));
    const ux = dx / distance,
      uy = dy / distance,
      excess = get(ranges, index) - distance;
    sumX += ux;
    sumY += uy;
    sumE += excess;
    xx += ux * ux;
    xy += ux * uy;
    yy += uy * uy;
    xe += ux * excess;
    ye += uy * excess;
    ee += excess * excess;
  }
  const count = <f64>popcnt(used);
  search.offset = sumE / count;
  search.misfit = max(0, ee - (sumE * sumE) / count);
  search.xx = xx - (sumX * sumX) / count;
  search.xy = xy - (sumX * sumY) / count;
  search.yy = yy - (sumY * sumY) / count;
  search.pullX = xe - (sumX * sumE) / count;
  search.pullY = ye - (sumY * sumE) / count;
}
