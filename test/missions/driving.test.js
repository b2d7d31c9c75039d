import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { every } from '#host/base/clock.js';
import { degrees, distance, wrapAngle } from '#host/base/geometry.js';
import { driveTo } from '#host/missions/goto.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { simulate } from '../support/virtual.js';

const test = suite('driving');
const START = { x: 230, y: 0, heading: Math.PI / 2 };
const FAR = { x: 230, y: 420 };

function placed(options, use) {
  return simulate({ ...options, scene: { start: START, ...options.scene } }, async (simulation) => {
    await simulation.kitt.place(START.x, START.y, 90);
    await use({ ...simulation, body: simulation.world.body });
  });
}

test('goto() drives in one motion, and learns steering offset and motor gain', () =>
  placed(
    {
      car: {
        straight: 154,
        speeds: [
          [135, -170],
          [145, 0],
          [153, 0],
          [156, 18],
          [160, 84],
          [165, 147],
        ],
      },
    },
    async ({ kitt, body, clock }) => {
      const speeds = [];
      every(clock, 0.1, () => body.state.y > 20 && body.state.y < 400 && speeds.push(body.state.speed));
      await kitt.goto(FAR.x, FAR.y);
      nearPoint(body.state, FAR, 8);
      assert.ok(Math.min(...speeds) > 10);
      const { learnt } = await kitt.pose();
      near(learnt.straight, 154, 1.5);
      assert.ok(learnt.gain < 0.95);
    },
  ));

test('a car that low commands do not move gets more throttle', () =>
  placed(
    {
      car: {
        speeds: [
          [135, -90],
          [140, 0],
          [161, 0],
          [165, 110],
        ],
      },
    },
    async ({ kitt, body }) => {
      await kitt.goto(230, 200);
      nearPoint(body.state, { x: 230, y: 200 }, 10);
    },
  ));

test('a car that cannot move gets a reason, and neutral', () =>
  placed({ car: { speeds: [[150, 0]] } }, async ({ kitt, motors }) => {
    await fails(() => kitt.goto(FAR.x, FAR.y), /does not move/);
    await kitt.wait(0.2);
    assert.equal([Math.max(...motors), motors.at(-1)], [165, 150]);
  }));

test('with no heading given it is found by a short move, backwards if something is ahead', async () => {
  for (const obstacles of [[], [{ x: 165, y: 230, radius: 15 }]]) {
    await simulate({ scene: { start: { x: 230, y: 230, heading: Math.PI }, obstacles } }, async ({ kitt, world }) => {
      assert.is((await kitt.pose()).heading, null);
      await kitt.goto(400, 380, { heading: 90 });
      nearPoint(world.body.state, { x: 400, y: 380 }, 10);
      near(degrees(world.body.state.heading), 90, 12);
      assert.is(world.body.touches, 0);
    });
  }
});

test('the tracker recovers when the car is carried, at rest or under way', () =>
  placed({}, async ({ kitt, body, clock }) => {
    await kitt.goto(230, 150);
    body.carryTo({ x: 380, y: 300, heading: 3.5 });
    await kitt.wait(1);
    nearPoint(await kitt.pose(), await kitt.loc(), 5);
    clock.after(2.5, () => body.carryTo({ x: 150, y: 350, heading: 0 }));
    await kitt.goto(60, 100);
    nearPoint(body.state, { x: 60, y: 100 }, 10);
    near(wrapAngle(((await kitt.pose()).heading * Math.PI) / 180 - body.state.heading), 0, 0.15);
  }));

test('a lone wrong fix does not move the estimate', () =>
  placed({}, async ({ kitt, station, clock }) => {
    await kitt.loc();
    assert.not.ok(station.tracker.addFix({ time: clock.now(), x: 300, y: 50, sigma: 4, covariance: [8, 0, 8] }));
    nearPoint(await kitt.pose(), START, 6);
  }));

test('without fixes the car brakes within 2 s and waits; it goes on if they return, and fails if not', () =>
  placed({}, async ({ kitt, world, body, clock }) => {
    clock.after(2, () => (world.dropsPulse = () => true));
    clock.after(4.4, () => (body.speedWhenBlind = body.state.speed));
    clock.after(6, () => (world.dropsPulse = () => false));
    await kitt.goto(FAR.x, FAR.y);
    near(body.speedWhenBlind, 0, 8);
    nearPoint(body.state, FAR, 10);
    clock.after(2, () => (world.dropsPulse = () => true));
    await fails(() => kitt.goto(100, 100), /No fix: no beacon pulse found/);
    near(body.state.speed, 0, 1);
  }));

test('an obstacle is passed, and remembered once it is out of view; ghosts are not', () => {
  const bin = { x: 225, y: 200, radius: 15 };
  return placed({ scene: { obstacles: [bin] } }, async ({ kitt, body, motors }) => {
    await kitt.goto(FAR.x, FAR.y);
    await kitt.wait(30);
    const obstacles = await kitt.obstacles();
    assert.equal([obstacles.length, body.touches], [1, 0]);
    nearPoint(obstacles[0], bin, 25);

    const commands = motors.length;
    await fails(() => kitt.goto(obstacles[0].x, obstacles[0].y), /blocked by an obstacle/);
    await fails(() => kitt.goto(500, 100), /outside the field/);
    assert.is(motors.length, commands);
    assert.equal(await kitt.obstacles({ forget: true }), []);
  });
});

test('something that appears close ahead is braked for', () =>
  placed({}, async ({ kitt, world, body, clock }) => {
    const stop = every(
      clock,
      0.02,
      () => body.state.y > 150 && (stop(), world.stage({ obstacles: [{ x: 230, y: body.state.y + 130, radius: 15 }] })),
    );
    await kitt.goto(FAR.x, FAR.y);
    assert.is(body.touches, 0);
  }));

test('another car is placed by its beacon and planned around before the sensors see it, and never moves our estimate', async () => {
  const otherCar = { x: 380, y: 150, heading: 1, period: 0.1 };
  let heard = 0;
  for (const seed of [1, 2, 3, 4]) {
    await placed({ seed, scene: { otherCar } }, async ({ kitt, station, body }) => {
      await kitt.wait(1);
      for (const found of await kitt.obstacles()) {
        heard++;
        assert.is(found.kind, 'car');
        nearPoint(found, otherCar, 8);
        const { legs } = await kitt.plan(440, 260);
        assert.ok(Math.min(...legs.flatMap(({ points }) => points.map((point) => distance(point, otherCar)))) > 55);
      }
      station.on('pulse', (pulse) => pulse.ok && nearPoint(pulse, body.state, 30));
      await kitt.goto(440, 260);
      assert.is(body.touches, 0);
    });
  }
  // At ten pulses a second, about one beacon in twelve drowns in its own reverberation, and is left to the sensors.
  assert.ok(heard >= 3);
});

test('pulses that keep colliding get another period', () =>
  placed({}, async ({ kitt, world }) => {
    world.dropsPulse = () => world.firmware.beacon.repetition === 500 && !world.clap({ x: 100, y: 100, heading: 0 });
    nearPoint(await kitt.loc(), START, 8);
    assert.is(world.firmware.beacon.repetition, 635);
  }));

test('plan() and predict() move nothing, and tune() holds the speed down at once', () =>
  placed({}, async ({ kitt, body, motors, clock }) => {
    near((await kitt.plan(FAR.x, FAR.y)).length, 420, 6);
    const predicted = await kitt.predict([[165, 1.5], { motor: 150, seconds: 1 }]);
    assert.ok(predicted.y > predicted.atEnd.y && predicted.atEnd.y > 200);
    await fails(() => kitt.predict([[170, 1]]), /"motor" in entry 1 of "commands" must be at most 165/);
    await fails(() => kitt.tune({ topspeed: 50 }), /Did you mean "topSpeed"/);
    assert.equal(motors, [150]);

    let fastest = 0;
    clock.after(1.5, () => void kitt.tune({ topSpeed: 40 }));
    every(clock, 0.1, () => body.state.y > 200 && (fastest = Math.max(fastest, body.state.speed)));
    await kitt.goto(FAR.x, FAR.y);
    near(fastest, 42, 10);
  }));

test('a search that a ghost has made fail is tried again if the ghost went away meanwhile', () =>
  simulate({}, async ({ kitt, station, world }) => {
    await kitt.place(230, 0, 90);
    const { navigation, map } = station;
    let searches = 0;
    const plan = async (...request) => {
      if (searches++ > 0) return navigation.planner.plan(...request);
      map.clear();
      return undefined;
    };
    station.prepareToNavigate();
    await driveTo({ ...navigation, planner: { isQuick: true, plan } }, { x: 230, y: 150 }, station.signal);
    nearPoint(world.body.state, { x: 230, y: 150 }, 10);
  }));

test.run();
