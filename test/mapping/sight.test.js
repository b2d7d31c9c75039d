import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { parseConfig } from '#host/config/load.js';
import { FieldMap } from '#host/mapping/map.js';
import { HidingPlaces } from '#host/mapping/sight.js';
import { toLegs } from '#host/model/path.js';
import { near } from '../support/assert.js';

const test = suite('what may hide on a path');
const AXLE = { x: 100, y: 230, heading: 0 };
const BEACON = { ...AXLE, x: AXLE.x + 17 };
const pathOf = (curvature) => toLegs(AXLE, [{ length: 280, curvature }])[0].points;

test('the tighter the turn, the later an obstacle on it comes into a beam', () => {
  const { space } = new FieldMap(parseConfig({}));
  const [straight, wide, left, right] = [0, 1 / 250, 1 / 85, -1 / 85]
    .map(pathOf)
    .map((points) => new HidingPlaces(space, points).sightFrom(points[0]));
  near(straight, 260 - 8, 8);
  assert.ok(left < 10 && wide > left + 20 && wide < straight, `${wide} and ${left} cm`);
  assert.is(right, left);
});

test('a reading clears the path only as far as its echo', () => {
  const map = new FieldMap(parseConfig({}));
  const room = () => new HidingPlaces(map.space, pathOf(0)).nearest.along;
  near(room(), 0, 4);
  for (const side of ['left', 'right']) map.addRange({ side, distance: 200, time: 0 }, BEACON);
  // The sensors sit 8 cm behind the bumper, and the last 7 cm before an echo stay undecided.
  near(room(), 200 - 8 - 7, 5);
});

test('a second place close beside another car is taken for its echo', () => {
  const carsAfter = (second) => {
    const map = new FieldMap(parseConfig({}));
    for (let pulse = 0; pulse < 12; pulse++)
      map.addForeignSound(pulse % 3 === 2 ? second : { x: 200, y: 200 }, pulse / 10);
    return map.otherCars().map(({ x }) => x);
  };
  assert.equal(carsAfter({ x: 235, y: 200 }), [200]);
  assert.equal(carsAfter({ x: 300, y: 200 }), [200, 300]);
});

test('the map leaves no room at the corner of another car, whichever way that faces', () => {
  const [map, place] = [new FieldMap(parseConfig({})), { x: 201, y: 198 }];
  for (const time of [0, 0.1]) map.addForeignSound(place, time);
  const reach = Math.hypot(52, 42) / 2;
  for (let angle = 0; angle < 2 * Math.PI; angle += 0.05)
    assert.ok(map.space.distanceAt(place.x + reach * Math.cos(angle), place.y + reach * Math.sin(angle)) <= 0);
});

test('a ghost right ahead of a standing car leaves no trace once the readings pass it by', () => {
  const map = new FieldMap(parseConfig({}));
  const read = (distance, isReal) => map.addRange({ side: 'right', distance, time: 0 }, BEACON, { isReal });
  for (const distance of [62, 70, 66, 68]) read(distance, true);
  assert.not(map.space.isEmpty);
  for (let reading = 0; reading < 6; reading++) read(400, false);
  assert.ok(map.space.isEmpty);
});

test('of a bin that blocks the way, the map can forget the smear from afar and keep what it saw from nearby', () => {
  const map = new FieldMap(parseConfig({}));
  const readFrom = (x, distance) =>
    map.addRange({ side: 'left', distance, time: 0 }, { ...BEACON, x }, { isReal: true });
  readFrom(100, 160);
  readFrom(220, 40);
  const radius = () => map.obstacles()[0].radius;
  const before = radius();
  map.occupancy.forgetDoubtful();
  assert.ok(before > 24 && radius() < 15, `from ${before} to ${radius()} cm`);
});

test.run();
