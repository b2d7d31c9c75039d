import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { sleep } from '#host/base/clock.js';
import { Random } from '#host/base/random.js';
import { Guard, LEASE } from '#host/car/guard.js';
import { Requests } from '#host/car/requests.js';
import { onVirtualTime } from '../support/virtual.js';

const test = suite('requests and guard');

test('a late reply is never taken for a later request, whatever is delayed or lost', () =>
  onVirtualTime(async (clock) => {
    const random = new Random(1);
    let [busyUntil, answered] = [0, 0];
    const requests = new Requests(clock, (kind) => {
      const value = clock.now();
      busyUntil = Math.max(busyUntil, value + (random.chance(0.1) ? random.between(0.3, 2) : 0.03));
      if (!random.chance(0.1)) clock.after(busyUntil - value, () => requests.receive({ kind, value }));
    });
    for (let count = 0; count < 1000; count++) {
      const answer = await requests.ask(random.chance(0.8) ? 'distances' : 'battery');
      if (answer) assert.is(answer.value, answer.sent);
      if (answer) answered++;
    }
    assert.ok(answered > 500, `only ${answered} were answered`);
  }));

function guarded(clock) {
  const written = [];
  const guard = new Guard(
    clock,
    (command) => sleep(clock, 0.01).then(() => written.push(String(command).trim())),
    () => written.push('lapse'),
  );
  return {
    guard,
    written,
    send: (...commands) => commands.forEach((command) => guard.pass(Buffer.from(`${command}\n`))),
  };
}

test('a stop overtakes what is queued, and voids its motor commands', () =>
  onVirtualTime(async (clock) => {
    const { guard, written, send } = guarded(clock);
    guard.renew();
    send('S', 'D120', 'M165', 'Sd', 'M150');
    await sleep(clock, 0.1);
    assert.equal(written, ['S', 'M150', 'D120', 'Sd']);
  }));

test('commands do not renew the lease, and none restarts the motor once it has lapsed', () =>
  onVirtualTime(async (clock) => {
    const { guard, written, send } = guarded(clock);
    guard.renew();
    for (const motor of ['M160', 'M161', 'M162']) {
      send(motor);
      await sleep(clock, 0.7 * LEASE);
    }
    assert.equal(written, ['M160', 'M161', 'lapse', 'M150', 'lapse']);
  }));

test.run();
