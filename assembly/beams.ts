// Where a distance sensor's beam, a wedge, first meets walls and discs. Four poses are tried at once.

import { at, get, put } from './memory';
import { add, mul, sub } from './vector';

/** Floats per surface: x and y, then a wall's run along x and y, then a disc's radius, which is 0 for a wall. */
const SURFACE = 5;

/** Floats per pose: x, y and heading. */
const POSE = 3;
/** The x, y, cosine and sine of four poses, as four vectors. */
const QUARTET = memory.data(64, 16);

/**
 * The sensor sits `ahead` of and `left` of each pose. Writes the range of the first echo within `reach` and the index of
 * its surface, or Infinity and −1. All three arrays need room up to the next multiple of four poses.
 */
export function castBeams(
  poses: usize,
  count: i32,
  ahead: f32,
  left: f32,
  halfAngle: f32,
  reach: f32,
  surfaces: usize,
  surfaceCount: i32,
  ranges: usize,
  firsts: usize,
): void {
  const slope = f32x4.splat(Mathf.tan(halfAngle)),
    mountAhead = f32x4.splat(ahead),
    mountLeft = f32x4.splat(left);

  for (let index = 0; index < count; index += 4) {
    for (let lane = 0; lane < 4; lane++) {
      const pose = at(poses, (index + lane) * POSE);
      NativeMathf.sincos(get(pose, 2));
      put(QUARTET, lane, get(pose, 0));
      put(QUARTET, 4 + lane, get(pose, 1));
      put(QUARTET, 8 + lane, NativeMathf.sincos_cos);
      put(QUARTET, 12 + lane, NativeMathf.sincos_sin);
    }
    const cos = v128.load(QUARTET, 32),
      sin = v128.load(QUARTET, 48);
    const x = add(v128.load(QUARTET), sub(mul(mountAhead, cos), mul(mountLeft, sin))),
      y = add(v128.load(QUARTET, 16), add(mul(mountAhead, sin), mul(mountLeft, cos)));
    let least = f32x4.splat(reach),
      first = i32x4.splat(-1);
    for (let each = 0; each < surfaceCount; each++) {
      const surface = at(surfaces, each * SURFACE);
      const dx = sub(v128.load32_splat(surface), x),
        dy = sub(v128.load32_splat(surface, 4), y);
      const runX = v128.load32_splat(surface, 8),
        runY = v128.load32_splat(surface, 12),
        radius = get(surface, 4);
      const forward = add(mul(dx, cos), mul(dy, sin)),
        aside = sub(mul(dy, cos), mul(dx, sin));
      const range =
        radius > 0
          ? Wedge.toDisc(slope, forward, f32x4.abs(aside), f32x4.splat(radius))
          : Wedge.toWall(
              slope,
              forward,
              aside,
              add(mul(runX, cos), mul(runY, sin)),
              sub(mul(runY, cos), mul(runX, sin)),
            );
      first = v128.bitselect(i32x4.splat(each), first, f32x4.lt(range, least));
      least = f32x4.pmin(least, range);
    }
    v128.store(at(ranges, index), v128.bitselect(f32x4.splat(Infinity), least, i32x4.lt_s(first, i32x4.splat(0))));
    v128.store(at(firsts, index), first);
  }
}

/** Ranges from the tip of a wedge that points along +x and whose edges have this slope. Infinity where it misses. */
class Wedge {
  /** To the disc's nearest point if its centre is inside, and else to where the nearer edge enters it. */
  @inline
  static toDisc(slope: v128, ahead: v128, aside: v128, radius: v128): v128 {
    const zero = f32x4.splat(0);
    const edge = Wedge.length(f32x4.splat(1), slope);
    const alongEdge = f32x4.div(add(ahead, mul(aside, slope)), edge),
      offEdge = f32x4.div(sub(aside, mul(ahead, slope)), edge);
    const isInside = f32x4.le(offEdge, zero),
      isGrazed = v128.and(f32x4.gt(alongEdge, zero), f32x4.le(offEdge, radius));
    const grazed = sub(alongEdge, f32x4.sqrt(sub(mul(radius, radius), mul(offEdge, offEdge))));
    const outside = v128.bitselect(grazed, f32x4.splat(Infinity), isGrazed);
    return f32x4.pmax(zero, v128.bitselect(sub(Wedge.length(ahead, aside), radius), outside, isInside));
  }

  /** Cuts the wall back to both edges of the wedge, then takes the nearest point of what is left. */
  @inline
  static toWall(slope: v128, ahead: v128, left: v128, runAhead: v128, runLeft: v128): v128 {
    const zero = f32x4.splat(0),
      one = f32x4.splat(1);
    // How far the wall's ends lie inside the wedge's right edge, and inside its left edge.
    const fromRight = add(mul(ahead, slope), left),
      toRight = add(fromRight, add(mul(runAhead, slope), runLeft)),
      fromLeft = sub(mul(ahead, slope), left),
      toLeft = add(fromLeft, sub(mul(runAhead, slope), runLeft));
    const isBeside = f32x4.lt(f32x4.pmin(f32x4.pmax(fromRight, toRight), f32x4.pmax(fromLeft, toLeft)), zero);
    if (i32x4.all_true(isBeside)) return f32x4.splat(Infinity);

    const atRight = f32x4.div(fromRight, sub(fromRight, toRight)),
      atLeft = f32x4.div(fromLeft, sub(fromLeft, toLeft));
    const first = f32x4.pmax(v128.and(atRight, f32x4.lt(fromRight, zero)), v128.and(atLeft, f32x4.lt(fromLeft, zero)));
    const last = f32x4.pmin(
      v128.bitselect(atRight, one, f32x4.lt(toRight, zero)),
      v128.bitselect(atLeft, one, f32x4.lt(toLeft, zero)),
    );
    const foot = f32x4.div(
      f32x4.neg(add(mul(ahead, runAhead), mul(left, runLeft))),
      add(mul(runAhead, runAhead), mul(runLeft, runLeft)),
    );
    const share = f32x4.pmin(last, f32x4.pmax(first, foot));
    const range = Wedge.length(add(ahead, mul(share, runAhead)), add(left, mul(share, runLeft)));
    return v128.bitselect(f32x4.splat(Infinity), range, v128.or(isBeside, f32x4.gt(first, last)));
  }

  @inline
  static length(x: v128, y: v128): v128 {
    return f32x4.sqrt(add(mul(x, x), mul(y, y)));
  }
}
