import { controller, localizer, planner } from 'kitt-station';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { synthesizePulse } from '#host/audio/beacon-pulse.js';
import { distance, speedOfSound } from '#host/base/geometry.js';
import { parseConfig } from '#host/config/load.js';
import { nearPoint } from '../support/assert.js';
import { fileWith } from '../support/files.js';
import { addPulse, silence } from '../support/sound.js';
import { simulate } from '../support/virtual.js';

const test = suite("the station's parts as functions");

test('the localizer places a pulse among its echoes by the given speed of sound, and refuses noise', () => {
  const config = parseConfig({ beacon: { code: 'EA28B7C5' }, field: { temperature: 35 } });
  const inputOf = ({ samples, rate }) => ({
    channels: config.microphones.map((_, channel) => samples.filter((_, index) => index % 5 === channel)),
    rate,
    microphones: config.microphones,
    speedOfSound: speedOfSound(35),
    reference: synthesizePulse(config.beacon, rate),
    height: config.beacon.height,
  });
  const place = { x: 60, y: 390 };
  nearPoint(localizer(inputOf(addPulse(silence(config, 0.1), config, place, 0.002, { echoes: 4 }))), place, 1);
  assert.is(localizer(inputOf(silence(config, 0.1))), undefined);
});

test('the planner goes round an obstacle, and finds no way through a wall', () => {
  const input = {
    start: { x: 230, y: 20, heading: 90 },
    goal: { x: 230, y: 420 },
    obstacles: [{ x: 230, y: 220, radius: 20 }],
    field: { width: 460, length: 460 },
    car: { length: 45, width: 35, turningRadius: 100 },
  };
  const path = planner(input);
  nearPoint(path[0], input.start, 0.1);
  nearPoint(path.at(-1), input.goal, 5);
  assert.ok(path.every((point) => distance(point, input.obstacles[0]) > 20 + 35 / 2));
  const wall = Array.from({ length: 15 }, (_, index) => ({ x: 40 * index - 40, y: 100, radius: 25 }));
  assert.is(planner({ ...input, obstacles: wall }), undefined);
});

test('the controller steers back to its path, forwards and in reverse', () => {
  const path = [0, 300].map((y) => ({ x: 100, y }));
  const leftOfIt = { x: 90, y: 50, heading: 90, speed: 0 };
  const forwards = controller({ pose: leftOfIt, path, reverse: false });
  const backwards = controller({ pose: { ...leftOfIt, y: 250 }, path: path.toReversed(), reverse: true });
  assert.ok(forwards.motor > 153 && forwards.steering < 140, JSON.stringify(forwards));
  assert.ok(backwards.motor < 145 && backwards.steering < 140, JSON.stringify(backwards));
});

test('all three together drive the car to a target behind it', () =>
  simulate({}, async ({ kitt, world }) => {
    await kitt.place(230, 230, 90);
    await kitt.use(fileWith('ours.js', "export { controller, localizer, planner } from 'kitt-station';"));
    await kitt.goto(150, 130);
    nearPoint(world.body.state, { x: 150, y: 130 }, 10);
  }));

test.run();
