import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { every } from '#host/base/clock.js';
import { alongArc, depthInside, shifted, wrapAngle } from '#host/base/geometry.js';
import { ProgressWatch } from '#host/control/watch.js';
import { SteeringCheck } from '#host/estimation/steering-check.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { simulate } from '../support/virtual.js';

const test = suite('never blind, never wrongly sure');
const UP = Math.PI / 2;
const mirrored = (world) => world.reverseMicrophones();
const tableIn = ({ message }) => JSON.parse(`{${/"microphones": \[[^\]]*\]/.exec(message)[0]}}`).microphones;
const placesOf = (table) => table.map(({ x, y }) => `${x},${y}`).join(' ');
const REVERSED = '460,0 460,460 0,460 0,0 0,230';

/** When the station last had the throttle open forwards. */
function watchThrottle({ station, clock }) {
  const throttle = { last: -Infinity };
  every(clock, 0.01, () => station.car.controls.motor > 150 && (throttle.last = clock.now()));
  return throttle;
}

for (const [name, ...args] of [['goto', 240, 400], ['face', 0], ['scan'], ['calibrate']]) {
  test(`with the beacon unheard, ${name}() cuts a running motor at once`, () =>
    simulate({ before: (world) => (world.dropsPulse = () => true) }, async (simulation) => {
      const { kitt, clock, world } = simulation;
      await kitt.place(230, 0, 90);
      await kitt.drive(160);
      await kitt.wait(1);
      const [began, throttle] = [clock.now(), watchThrottle(simulation)];
      await fails(() => kitt[name](...args), /No fix/);
      assert.ok(throttle.last - began < 0.1 && world.body.state.y < 150, `at y = ${world.body.state.y}`);
    }));
}

test('when the fixes end under way, the throttle closes within 0.5 s', async () => {
  for (const after of [0.7, 2.5])
    await simulate({ car: { rolling: 45 } }, async (simulation) => {
      const { kitt, clock, world, station } = simulation;
      const throttle = watchThrottle(simulation);
      await kitt.place(230, 0, 90);
      clock.after(after, () => (world.dropsPulse = () => true));
      await fails(() => kitt.goto(230, 430), /No fix/);
      near(throttle.last - station.tracker.lastFixTime, 0.25, 0.25);
    });
});

test('a beacon of two pulses a second is still driven by', () =>
  simulate({ settings: { beacon: { repetition: 2500 } } }, async ({ kitt, world }) => {
    await kitt.place(230, 0, 90);
    await kitt.goto(260, 200);
    nearPoint(world.body.state, { x: 260, y: 200 }, 10);
  }));

test("from the mirror's axis, a mirrored field is named within 6 s, with the right table", async () => {
  for (const [seed, isPlaced] of [
    [1, true],
    [2, true],
    [4, false],
  ])
    await simulate({ seed, before: mirrored }, async ({ kitt, clock, world }) => {
      if (isPlaced) await kitt.place(230, 0, 90);
      const error = await fails(() => kitt.goto(110, 370), /turns against its steering.* mirrored/);
      assert.is(placesOf(tableIn(error)), REVERSED);
      assert.ok(clock.now() < 6 && Math.abs(world.body.state.speed) < 3);
    });
});

test('a car whose true straight is off is not taken for a mirrored one', () => {
  const check = new SteeringCheck(17);
  let axle = { x: 0, y: 0, heading: 0 };
  for (let index = 0; index < 30; index++) {
    axle = alongArc(axle, 8, 0.0006);
    assert.is(check.add({ ...shifted(axle, 17), time: index / 10, curvature: -0.0004, direction: 1 }), undefined);
  }
});

test('nor is one that swerves without the delay that its profile has', () => {
  const check = new SteeringCheck(17);
  const steered = (index) => (index < 6 ? 0.011 : -0.011);
  let axle = { x: 0, y: 0, heading: 0 };
  for (let index = 0; index < 12; index++) {
    axle = alongArc(axle, 10, steered(index + 2));
    assert.is(
      check.add({ ...shifted(axle, 17), time: index / 10, curvature: steered(index), direction: 1 }),
      undefined,
    );
  }
});

test('nor is one whose first fix was 20 cm off, also once it has gone on in reverse', () => {
  const check = new SteeringCheck(17);
  const fixes = [
    [-15, 310],
    [2, 297],
    [7, 296],
    [14, 294],
    [21, 292],
    [29, 289],
    [33, 288],
    [37, 284],
  ];
  for (const [index, [x, y]] of fixes.entries())
    assert.is(check.add({ x, y, time: index / 10, curvature: -0.009, direction: 1 }), undefined);
  for (let index = 0; index < 8; index++)
    assert.is(check.add({ x: 32 - 5 * index, y: 284, time: 1 + index / 10, curvature: 0, direction: -1 }), undefined);
});

test('a car that rolls on through a lost link is braked as soon as the link is back, fixes or not', () =>
  simulate({ car: { rolling: 8, timeConstant: 2.2 } }, async ({ kitt, clock, world, station }) => {
    await kitt.place(230, 0, 90);
    let [back, braked] = [Infinity, Infinity];
    clock.after(2, () => {
      world.link.lose(1.6);
      world.dropsPulse = () => true;
    });
    station.on('notice', (text) => text.includes('is back') && (back = clock.now()));
    station.car.on(
      'controls',
      ({ motor }) => motor < 150 && clock.now() >= back && (braked = Math.min(braked, clock.now())),
    );
    await fails(() => kitt.goto(230, 400), /No fix/);
    near(braked - back, 0, 0.1);
  }));

test('a car that faces the other way than was said does not take its throttle for its brakes', async () => {
  for (const seed of [1, 16])
    await simulate({ seed }, async ({ kitt, world, clock }) => {
      await kitt.place(230, 230, 90);
      world.body.carryTo({ x: 230, y: 230, heading: -UP });
      let least = Infinity;
      every(clock, 0.05, () => (least = Math.min(least, depthInside({ width: 460, length: 460 }, world.body.state))));
      await kitt.goto(200, 400);
      assert.ok(least > 0, `${least} cm inside the field`);
    });
});

test('a gap in the link that spoils the speed does not turn the heading round', () =>
  simulate({}, async ({ kitt, world, station: { tracker }, clock }) => {
    await kitt.place(230, 0, 90);
    await kitt.beacon(true);
    await kitt.drive(165, 1.2);
    // As after brakes that never arrived: the estimate rolls backwards, well behind the car.
    tracker.place(clock.now(), shifted(world.body.state, -100), -70);
    tracker.linkStalled(clock.now(), clock.now());
    await kitt.wait(1);
    assert.is(tracker.knows, 'pose');
    near(wrapAngle(tracker.at(clock.now()).heading - world.body.state.heading), 0, 0.5);
  }));

test('off the axis, a mirrored field is named before the car moves', () =>
  simulate({ before: mirrored, scene: { start: { x: 60, y: 0, heading: UP } } }, async ({ kitt, motors }) => {
    await kitt.place(60, 0, 90);
    const error = await fails(() => kitt.goto(300, 300), /placed at \(60, 0\) but is heard at.* mirrored/);
    assert.equal([placesOf(tableIn(error)), motors], [REVERSED, [150]]);
  }));

test('dead steering is named before the car leaves the field', () =>
  simulate({ car: { servoTime: Infinity, straight: 150 } }, async ({ kitt, world, station }) => {
    await kitt.place(230, 0, 90);
    await fails(() => kitt.goto(80, 300), /goes straight on whatever it is told/);
    assert.ok(depthInside(station.config.field, world.body.state) > 0);
  }));

test('a drive that gets no nearer ends within 8 s of driving, with its commonest setback', async () => {
  const watch = new ProgressWatch({ x: 1, y: 2 });
  for (let left = 400; left > 100; left -= 25) watch.check(left, 7);
  for (let count = 0; count < 3; count++) watch.setBack('astray');
  watch.check(300, 1);
  watch.setBack('astray');
  watch.check(290, 7);
  await fails(() => watch.check(400, 1), /no nearer to \(1, 2\). The car keeps straying/);
});

test('a target straight behind is not reversed to, unless the user asks for that', async () => {
  const [start, target] = [
    { x: 230, y: 300, heading: UP },
    { x: 230, y: 100 },
  ];
  for (const seed of [1, 2, 3])
    await simulate(
      { seed, scene: { start, obstacles: [{ x: 230, y: 190, radius: 15 }] } },
      async ({ kitt, world: { body } }) => {
        await kitt.place(start.x, start.y, 90);
        const { legs } = await kitt.plan(target.x, target.y, { reverse: true });
        assert.equal(
          legs.map(({ direction }) => direction),
          ['reverse'],
        );
        await kitt.goto(target.x, target.y);
        assert.is(body.touches, 0);
      },
    );
});

test('goto() succeeds only within the tolerance, and otherwise names the miss', async () => {
  await simulate({ car: { servoTime: Infinity, straight: 150 } }, async ({ kitt }) => {
    await kitt.place(230, 0, 90);
    await fails(() => kitt.goto(242, 70), /stands 1\d\.\d cm from \(242, 70\)/);
  });
  await simulate({ seed: 5, settings: { tuning: { tolerance: 2 } } }, async ({ kitt }) => {
    await kitt.place(230, 0, 90);
    const { miss, heading } = await kitt.goto(320, 220, { heading: 20 });
    assert.ok(miss <= 2 && Math.abs(wrapAngle(((heading - 20) * Math.PI) / 180)) <= 0.12);
  });
});

test('one fix in a spell without any does not confirm an arrival', () =>
  simulate({}, async ({ kitt, world, clock }) => {
    await kitt.place(230, 0, 90);
    let outSince;
    world.dropsPulse = () => {
      if (outSince === undefined && world.body.state.y > 297) {
        outSince = clock.now();
        clock.after(1.7, () => world.body.carryTo({ x: 230, y: 325, heading: UP }));
      }
      const seconds = clock.now() - outSince;
      return seconds < 4 && !(seconds > 1.45 && seconds < 1.55);
    };
    await kitt.goto(230, 300);
    nearPoint(world.body.state, { x: 230, y: 300 }, 10);
  }));

test('approach() keeps to the top speed', () => {
  const scene = { walls: [{ from: { x: -500, y: 500 }, to: { x: 900, y: 500 } }] };
  return simulate({ deaf: true, scene, settings: { tuning: { topSpeed: 50 } } }, async ({ kitt, world, clock }) => {
    const speeds = [];
    every(clock, 0.1, () => world.body.state.y > 150 && speeds.push(world.body.state.speed));
    await kitt.approach(40);
    near(Math.max(...speeds), 50, 12);
  });
});

test('an exception while replanning stops the car, and is not swallowed', () =>
  simulate({ scene: { obstacles: [{ x: 230, y: 300, radius: 15 }] } }, async ({ kitt, station, world }) => {
    await kitt.place(230, 0, 90);
    const cancel = station.on('search', () => {
      if (world.body.state.speed < 10) return;
      cancel();
      throw new Error('a fault in the search');
    });
    await fails(() => kitt.goto(230, 430), /a fault in the search/);
    near(world.body.state.speed, 0, 3);
  }));

test.run();
