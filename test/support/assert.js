import * as assert from 'uvu/assert';

export function near(actual, expected, tolerance, what = 'value') {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${what} is ${actual}, not within ${tolerance} of ${expected}`);
}

export function nearPoint(actual, expected, tolerance, what = 'position') {
  const miss = Math.hypot(actual.x - expected.x, actual.y - expected.y);
  const [got, wanted] = [actual, expected].map(({ x, y }) => `(${x}, ${y})`);
  assert.ok(miss <= tolerance, `${what} ${actual.reason ?? got} is not within ${tolerance} of ${wanted}`);
}

export function allNear(actual, expected, tolerance) {
  expected.forEach((value, index) => near(actual[index], value, tolerance, `element ${index}`));
}

/** Resolves to the error that `action` throws or rejects with, whose message must match. */
export async function fails(action, pattern) {
  const error = await (async () => action())().then(
    () => assert.unreachable(`expected an error matching ${pattern}`),
    (thrown) => thrown,
  );
  assert.match(error.message, pattern, `"${error.message}" does not match ${pattern}`);
  return error;
}
