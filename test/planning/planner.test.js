import fc from 'fast-check';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { distance, shifted, wrapAngle } from '#host/base/geometry.js';
import { parseConfig } from '#host/config/load.js';
import { Occupancy } from '#host/mapping/occupancy.js';
import { progressOn } from '#host/control/follower.js';
import { endOf, lengthOf, toLegs } from '#host/model/path.js';
import { planPath } from '#host/planning/plan-path.js';
import { reedsShepp } from '#host/planning/reeds-shepp.js';
import { Space } from '#host/mapping/space.js';
import { distanceToCar } from '#host/sim/scene.js';
import { near, nearPoint } from '../support/assert.js';

const test = suite('planner');
const { field, car } = parseConfig({});
const between = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((value) => value / 100);
const poses = fc.record({ x: between(-3, 3), y: between(-3, 3), heading: between(-3, 3) });
const holds = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: 4, numRuns });
const shortest = (from, to) => Math.min(...reedsShepp(from, to, 1).map(lengthOf));
const NORTH = Math.PI / 2;

function plan(start, goal, discs = [], options = {}) {
  const occupancy = new Occupancy(field, (8 * Math.PI) / 180);
  const blocked = Uint8Array.from({ length: occupancy.grid.size }, (_, index) =>
    discs.some((disc) => distance(disc, occupancy.grid.centre(index)) <= disc.radius),
  );
  const space = new Space(field, car, occupancy, blocked);
  const search = planPath({
    space,
    start: shifted(start, -17),
    direction: 0,
    goal,
    turning: { radius: 105, beaconOffset: 17, tolerance: 3 },
    margin: 10,
    ...options,
  });
  let slice = search.next();
  while (!slice.done) slice = search.next();
  const legs = slice.value && toLegs(slice.value.start, slice.value.arcs);
  return legs && { legs, beacons: legs.flatMap(({ points }) => points.map((point) => shifted(point, 17))) };
}

test('every Reeds-Shepp path ends at its goal', () => {
  holds(300, poses, poses, (from, to) => {
    for (const end of reedsShepp(from, to, 1.5).map((arcs) => endOf(from, arcs))) {
      nearPoint(end, to, 1e-5);
      near(wrapAngle(end.heading - to.heading), 0, 1e-5);
    }
  });
});

test('the shortest Reeds-Shepp length is symmetric, and no detour is shorter', () => {
  holds(1500, poses, poses, poses, (a, b, c) => {
    near(shortest(a, b), shortest(b, a), 1e-6);
    assert.ok(shortest(a, c) <= shortest(a, b) + shortest(b, c) + 1e-6);
  });
});

test('no drivable path is shorter than the shortest Reeds-Shepp path', () => {
  const arcs = fc.array(fc.record({ length: between(-1.6, 1.6), curvature: fc.constantFrom(-1, 0, 1) }), {
    minLength: 3,
    maxLength: 5,
  });
  holds(4000, arcs, (path) =>
    assert.ok(shortest({ x: 0, y: 0, heading: 0 }, endOf({ x: 0, y: 0, heading: 0 }, path)) <= lengthOf(path) + 1e-6),
  );
});

test('a path keeps the beacon on the field and the outline clear, and ends on the goal', () => {
  const goals = fc.record({
    x: between(30, 430),
    y: between(340, 430),
    heading: fc.option(between(-3, 3), { nil: undefined }),
  });
  holds(25, between(60, 400), between(100, 360), goals, (x, binX, goal) => {
    const bin = { x: binX, y: 200, radius: 20 };
    const { beacons } = plan({ x, y: 0, heading: NORTH }, goal, [bin]);
    nearPoint(beacons.at(-1), goal, 3);
    if (goal.heading !== undefined) near(wrapAngle(beacons.at(-1).heading - goal.heading), 0, 0.12);
    for (const beacon of beacons) {
      assert.ok(Math.min(beacon.x, beacon.y, 460 - beacon.x, 460 - beacon.y) > -4);
      assert.ok(distanceToCar(beacon, bin) > bin.radius + 4);
    }
  });
});

test('reversing has its cost, in the final shot too', () => {
  const directions = (goal) => plan({ x: 230, y: 200, heading: NORTH }, goal).legs.map(({ direction }) => direction);
  assert.equal(directions({ x: 230, y: 180 }), [-1]);
  assert.equal(directions({ x: 230, y: 150, mayReverseBlind: true }), [-1]);
  assert.is(directions({ x: 230, y: 150 }).at(-1), 1);
  assert.equal(directions({ x: 400, y: 330, heading: 0 }), [1]);
  assert.equal(directions({ x: 230, y: 330, heading: -NORTH, reverse: true }).at(-1), -1);
});

test('a goal inside the turning circle is reached, and a walled-off one is not', () => {
  nearPoint(plan({ x: 230, y: 0, heading: NORTH }, { x: 290, y: 35 }).beacons.at(-1), { x: 290, y: 35 }, 3);
  const wall = Array.from({ length: 14 }, (_, index) => ({ x: 40 * index - 30, y: 230, radius: 25 }));
  assert.is(plan({ x: 230, y: 0, heading: NORTH }, { x: 230, y: 400 }, wall), undefined);
});

test('the follower does not look past a cusp', () => {
  const start = { x: 0, y: 0, heading: 0 };
  const [out, back] = toLegs(start, [
    { length: 100, curvature: 0 },
    { length: -100, curvature: 0 },
  ]);
  near(progressOn(out, { x: 10, y: 1, heading: 0 }, 0).along, 10, 1e-9);
  near(progressOn(back, { x: 90, y: 1, heading: 0 }, 0).along, 10, 1e-9);
});

test.run();
