import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { isPeriodic, synthesizePulse } from '#host/audio/beacon-pulse.js';
import { mean } from '#host/base/numbers.js';
import { allNear } from '../support/assert.js';

const test = suite('beacon pulse');

test('the code sounds least significant bit first, as a 0/1 square wave', () => {
  const pulse = synthesizePulse({ code: 0b101100, carrier: 5000, bitRate: 1000 }, 48_000);
  assert.is(pulse.length, 4 * 48);
  allNear(
    [0, 1, 2, 3].map((bit) => mean([...pulse.subarray(48 * bit, 48 * bit + 48)])),
    [0.5, 0.5, 0, 0.5],
    0.02,
  );
});

test('a code that repeats itself is periodic', () => {
  assert.equal([0xaa55aa55, 0xffffffff, 0xea28b7c5, 0x983bd2c4].map(isPeriodic), [true, true, false, false]);
});

test.run();
