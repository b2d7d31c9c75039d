import { setTimeout as delay } from 'node:timers/promises';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { sleep, waitFor } from '#host/base/clock.js';
import { folderWith } from '../support/files.js';
import { atPrompt } from '../support/prompt.js';

const test = suite('a typed stop');
const scripts = folderWith({
  'stubborn.js': 'export default async (kitt) => { for (;;) await kitt.drive(160, 5).catch(() => {}); };',
});
const START = { x: 230, y: 150, heading: Math.PI / 2 };
const scene = { start: START, walls: [{ from: { x: 0, y: 400 }, to: { x: 460, y: 400 } }] };

/** Types `line` and then a line ahead, and calls `use` once the car has driven for a moment. */
function whileDriving(line, options, use) {
  return atPrompt({ scripts, scene, ...options }, async (prompt) => {
    const { station, clock, kitt, type } = prompt;
    await kitt.place(START.x, START.y, 90);
    await type(line);
    await type('drive(165, 5)');
    const driving = (deliver) => station.car.on('controls', ({ motor }) => motor !== 150 && deliver(true));
    assert.ok(station.car.controls.motor !== 150 || (await waitFor(clock, 10, driving)), `${line} drives`);
    await sleep(clock, 0.6);
    const sent = [];
    station.car.on('controls', ({ motor }) => motor !== sent.at(-1) && sent.push(motor));
    await use({ ...prompt, sent });
  });
}

for (const [line, needsSound] of [
  ['drive(160, 5); drive(160, 5)'],
  ['for (let n = 0; n < 9; n++) drive(160, 1)'],
  ['for (;;) try { await drive(160, 5) } catch {}'],
  ['const again = () => drive(160, 5).finally(again); again()'],
  ['drive(160, 5).then(() => drive(160))'],
  ["run('stubborn')"],
  ['approach(30)'],
  ['goto(230, 330)', true],
  ['face(270)', true],
  ['scan()', true],
  ['calibrate()', true],
]) {
  test(`stop() ends ${line} at once and for good`, () =>
    whileDriving(line, { deaf: !needsSound }, async ({ type, clock, sent, printed }) => {
      await type('stop()');
      assert.equal(sent, [150]);
      await sleep(clock, 1.5);
      assert.equal([sent, printed], [[150], ['Cancelled by stop().']]);
    }));
}

test('brake() brakes in full, whatever it cancels, and the rest of its line runs', async () => {
  for (const line of ['drive(165, 5).then(() => 1)', "run('stubborn')"]) {
    await whileDriving(line, { deaf: true }, async ({ type, clock, sent, printed, world }) => {
      const { speed } = world.body.state;
      await type('await kitt.brake(); 1 + 1');
      await sleep(clock, 1.5);
      assert.equal(
        [sent.map((motor) => Math.sign(motor - 150)), printed],
        [
          [0, -1, 0],
          ['Cancelled by brake().', '2'],
        ],
      );
      assert.ok(Math.abs(world.body.state.speed) < speed / 2, `from ${speed} to ${world.body.state.speed} cm/s`);
    });
  }
});

test('code that was waiting for something else cannot drive afterwards', () =>
  atPrompt({ deaf: true }, async ({ type, clock, motors, printed }) => {
    let open;
    globalThis.gate = new Promise((resolve) => (open = resolve));
    await type('void gate.then(() => drive(160)); void setTimeout(() => gate.then(() => drive(161)), 0)');
    await clock.hold(delay(5));
    await type('await gate; drive(162)');
    await type('stop()');
    open();
    await clock.hold(delay(5));
    await type('drive(156, 0.2)');
    await sleep(clock, 1);
    assert.equal([motors, printed], [[150, 156, 150], ['Cancelled by stop().']]);
  }));

test('a bracket that was left open does not swallow it', () =>
  whileDriving('drive(160, 5)', { deaf: true }, async ({ type, clock, sent }) => {
    await type('steer(120,');
    await type('steer(120,\nstop()');
    await sleep(clock, 6);
    assert.equal(sent, [150]);
  }));

test('a stop keeps its place in a pasted program, and later in a line', () =>
  atPrompt({ deaf: true }, async ({ type, clock, motors, printed }) => {
    await type('drive(160)', 'wait(1)', 'stop()', 'wait(0.2)');
    await type('drive(158); wait(1); stop()');
    await sleep(clock, 3);
    assert.equal([motors, printed], [[150, 160, 150, 158, 150], []]);
  }));

test.run();
