import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { coastingSpeed } from '#host/estimation/coasting.js';
import { near } from '../support/assert.js';

const test = suite('coasting');
const tenASecond = (places) => places.map((place, index) => [index / 10, place]);

test('four clean positions give the speed, and three give none', () => {
  const { speed, error, isFinal } = coastingSpeed(tenASecond([0, 1, 2, 3]));
  near(speed, 10, 1e-9);
  assert.equal([error, isFinal], [3, true]);
  assert.is(coastingSpeed(tenASecond([0, 1, 2])), undefined);
});

test('a jump in the fixes of a standing car is no roll, and calls for more of them', () => {
  const { speed, error, isFinal } = coastingSpeed(tenASecond([0, 0, 0, 5]));
  assert.ok(speed < error && !isFinal, `${speed} ± ${error}`);
});

test('older positions count only where the last four scatter', () => {
  near(coastingSpeed(tenASecond([0, 4, 7, 9, 10, 10, 10, 10])).speed, 0, 1e-9);
  // The last four alone give 6 cm/s.
  near(coastingSpeed(tenASecond([0, 1, 2, 3, 5, 4, 7, 6])).speed, 10, 1.5);
});

test.run();
