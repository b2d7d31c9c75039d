import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { sleep } from '#host/base/clock.js';
import { ReplyReader } from '#host/car/replies.js';
import { serveLive } from '#host/dashboard/backends.js';
import { orderSchema } from '#host/dashboard/messages.js';
import { ScriptLibrary } from '#host/loader/library.js';
import { Telemetry } from '#host/station/telemetry.js';
import { altered, damaged, fuzz } from '../support/fuzz.js';
import { simulate } from '../support/virtual.js';

const test = suite('fuzzed messages');
const STATUS =
  '****\n* Audio Beacon: off\n* c: 0xb00b1e50\n* f_c: 15000\n* f_b: 5000\n* c_r: 2500\n****\n* PWM:\n* Dir. 150\n* Mot. 150\n****\n* Sensors:\n* Dist. L 63 R 128\n* V_batt 18.5 V\n****\n\x04';
const replies = fc.oneof(
  ...[STATUS, 'USL63\nUSR128\n\x04', 'VBATT18.5V\n\x04'].map((text) => damaged(text)),
  fc.uint8Array(),
);
const numbersIn = (value) => (typeof value === 'object' ? Object.values(value).flatMap(numbersIn) : [value]);

test('whatever the car sends, no number is NaN, and the next whole reply is read', () =>
  fuzz(2000, replies, (bytes) => {
    const reader = new ReplyReader();
    assert.ok(reader.push(bytes).every(({ value }) => !numbersIn(value).some(Number.isNaN)));
    assert.equal(reader.push(Buffer.from('\x04USL20\nUSR30\n\x04')).at(-1).value, { left: 20, right: 30 });
  }));

test('damaged replies neither move the car nor end the station', () =>
  simulate({}, async ({ kitt, world, clock, motors }) => {
    await kitt.place(230, 0, 90);
    await kitt.loc();
    await fuzz(500, replies, async (bytes) => {
      world.link.emit('data', bytes);
      await sleep(clock, 0.02);
    });
    await kitt.wait(1);
    assert.is((await kitt.status()).motor, 150);
    assert.ok(Number.isFinite((await kitt.pose()).x));
    assert.ok(motors.every((motor) => motor === 150));
  }));

test('a message that is not a whole order gets a reason, and never moves the car', () =>
  simulate({ deaf: true }, async ({ station, clock, motors }) => {
    const dashboard = await clock.hold(serveLive(new Telemetry(station), new ScriptLibrary()));
    const point = { x: 230, y: 300 };
    const orders = [
      { order: 'goto', target: point },
      { order: 'run', script: 'hello', start: point, via: [point] },
      { order: 'obstacle', at: point },
    ];
    const isOrder = (body) => {
      try {
        return orderSchema.safeParse(JSON.parse(body)).success;
      } catch {
        return false;
      }
    };
    const bodies = fc.oneof(
      ...orders.flatMap((order) => [
        damaged(JSON.stringify(order)),
        altered(order).map((value) => JSON.stringify(value) ?? ''),
      ]),
    );
    const calls = [];
    station.on('call', (call) => calls.push(call));
    const fuzzing = fuzz(
      300,
      bodies.filter((body) => !isOrder(body)),
      async (body) => {
        const response = await fetch(dashboard.address.replace('/?', '/order?'), { method: 'POST', body });
        assert.is(response.status, 400);
        assert.match(await response.text(), /^[^]{10,}[.?]$/);
      },
    );
    await clock.hold(fuzzing.then(() => delay(10))).finally(() => dashboard.close());
    await sleep(clock, 1);
    assert.equal([calls, motors.filter((motor) => motor !== 150)], [[], []]);
  }));

test.run();
