import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { every } from '#host/base/clock.js';
import { nearPoint } from '../support/assert.js';
import { simulate } from '../support/virtual.js';

const test = suite('racing');
const START = { x: 230, y: 5, heading: Math.PI / 2 };
const FAR = { x: 230, y: 400 };

/** Drives to the target, and gives the true states from the first movement to the last. */
function drive(goal, { target = FAR, scene, ...options } = {}) {
  return simulate({ ...options, scene: { start: START, ...scene } }, async ({ kitt, world, clock, notices }) => {
    await kitt.place(START.x, START.y, 90);
    const all = [];
    every(clock, 0.02, () => all.push({ ...world.body.state, time: clock.now() }));
    await kitt.goto(target.x, target.y, goal);
    await kitt.wait(1);
    const states = all.filter(({ speed }) => speed !== 0);
    const seconds = states.at(-1).time - states[0].time;
    const fastest = Math.max(...states.map(({ speed }) => speed));
    return { states, seconds, fastest, notices, end: all.at(-1), touches: world.body.touches };
  });
}

test('a race over an empty field takes under three quarters of the careful time', async () => {
  const [race, careful] = [await drive({ race: true, emptyField: true }), await drive({ emptyField: true })];
  assert.ok(race.seconds < 0.75 * careful.seconds, `${race.seconds} s against ${careful.seconds} s`);
  nearPoint(race.end, FAR, 20);
});

test('the weakest and the strongest brakes both stop it at the target', async () => {
  for (const braking of [200, 700])
    nearPoint((await drive({ race: true, emptyField: true }, { car: { braking } })).end, FAR, 20);
});

test('with a calibrated profile it trusts strong brakes, and is quicker', async () => {
  const seconds = async (profile) => {
    const options = { car: { braking: 650 }, settings: { car: { braking: 650, ...profile } } };
    let total = 0;
    for (const seed of [1, 2, 3])
      total += (await drive({ race: true, emptyField: true }, { ...options, seed })).seconds;
    return total;
  };
  const [known, unknown] = [await seconds({ battery: 18.5 }), await seconds({})];
  assert.ok(known < unknown, `${known} s against ${unknown} s`);
});

test('unless the field is said to be empty, it is slow in a tight turn over unseen ground', async () => {
  const speedInTurn = async (emptyField) => {
    const { states } = await drive({ race: true, emptyField }, { target: { x: 420, y: 130 } });
    return states.find(({ heading }) => heading < 1).speed;
  };
  const [unseen, empty] = [await speedInTurn(false), await speedInTurn(true)];
  assert.ok(unseen < 0.6 * empty, `${unseen} cm/s against ${empty} cm/s`);
});

test('with weak brakes it still passes a bin on its line untouched', async () => {
  const { end, touches } = await drive(
    { race: true },
    { car: { braking: 200 }, scene: { obstacles: [{ x: 230, y: 220, radius: 15 }] } },
  );
  assert.is(touches, 0);
  nearPoint(end, FAR, 20);
});

test('it does not graze a bin on the inside of a wide arc, where no beam would find it', async () => {
  const scene = { obstacles: [{ x: 165, y: 190, radius: 15 }] };
  assert.is((await drive({ race: true }, { scene, target: { x: 100, y: 370 } })).touches, 0);
});

for (const [trouble, reason, before] of [
  ['a slow link', /link is slow/, ({ link }) => (link.extraDelay = 0.15)],
  ['a dead microphone', /microphone 2 is silent/, ({ room }) => room.dead.add(2)],
  ['three pulses in four lost', /fixes have gaps/, (world, pulses = 0) => (world.dropsPulse = () => ++pulses % 4 > 0)],
]) {
  test(`with ${trouble} it drives carefully, and says so once`, async () => {
    const { fastest, notices } = await drive({ race: true, emptyField: true }, { before });
    const said = notices.filter((text) => text.startsWith('Driving carefully'));
    assert.is(said.length, 1);
    assert.match(said[0], reason);
    assert.ok(fastest < 135, `${fastest} cm/s`);
  });
}

test('it stops in time for a bin that its first tight turn finds late', async () => {
  for (const bin of [
    { x: 290, y: 95 },
    { x: 305, y: 110 },
  ]) {
    const scene = { obstacles: [{ ...bin, radius: 15 }] };
    assert.is((await drive({ race: true }, { scene, target: { x: 430, y: 250 } })).touches, 0);
  }
});

test('a known obstacle is passed without slowing down for its echo', async () => {
  const scene = { obstacles: [{ x: 230, y: 200, radius: 15 }] };
  const { states, touches } = await drive({ race: true }, { scene });
  const slowest = Math.min(...states.filter(({ y }) => y > 100 && y < 300).map(({ speed }) => speed));
  assert.ok(touches === 0 && slowest > 80, `${slowest} cm/s`);
});

test.run();
