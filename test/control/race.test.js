import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { every } from '#host/base/clock.js';
import { parseConfig } from '#host/config/load.js';
import { sightOnArc } from '#host/control/race-rules.js';
import { near, nearPoint } from '../support/assert.js';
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
    return (await drive({ race: true, emptyField: true }, options)).seconds;
  };
  const [known, unknown] = [await seconds({ battery: 18.5 }), await seconds({})];
  assert.ok(known < unknown, `${known} s against ${unknown} s`);
});

test('unless the field is said to be empty, it is slow in a tight turn over unseen ground', async () => {
  const speedInTurn = async (emptyField) => {
    const { states } = await drive({ race: true, emptyField }, { target: { x: 420, y: 130 } });
    return states.find(({ heading }) => heading < 1).speed;
  };
  const [wary, free] = [await speedInTurn(false), await speedInTurn(true)];
  assert.ok(wary < 0.6 * free, `${wary} cm/s against ${free} cm/s`);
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
]) {
  test(`with ${trouble} it drives carefully, and says so once`, async () => {
    const { fastest, notices } = await drive({ race: true, emptyField: true }, { before });
    const said = notices.filter((text) => text.startsWith('Driving carefully'));
    assert.is(said.length, 1);
    assert.match(said[0], reason);
    assert.ok(fastest < 135, `${fastest} cm/s`);
  });
}

test('the tighter the turn, the later a bin on it comes into the beam', () => {
  const { car } = parseConfig({});
  const [straight, wide, tight] = [0, 1 / 250, 1 / 85].map((curvature) => sightOnArc(car, curvature));
  near(straight, 157, 1);
  assert.ok(tight > 10 && tight < 35 && wide > 2 * tight && wide < straight, `${wide} and ${tight} cm`);
  assert.is(sightOnArc(car, -1 / 85), tight);
});

test.run();
