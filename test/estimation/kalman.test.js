import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { innovationCovariance, jacobian, normalizedInnovation, predict, update } from '#host/estimation/kalman.js';
import { Matrix } from '#host/estimation/matrix.js';
import { NamedFilter } from '#host/estimation/named-filter.js';
import { near } from '../support/assert.js';

const test = suite('the Kalman filter');

const column = (...values) => Matrix.column(values);
const square = (...entries) => new Matrix(2, 2, entries);
function isNear(matrix, expected) {
  assert.equal([matrix.rows, matrix.columns], [expected.rows, expected.columns]);
  matrix.entries.forEach((value, index) => near(value, expected.entries[index], 1e-9));
}

// The worked example of docs/estimation.md: a position and a speed, one step of 0.5 s, and one fix.
const START = { x: column(100, 40), P: square(4, 0, 0, 16) };
const F = square(1, 0.5, 0, 1);
const PREDICTED = { x: column(120, 40), P: square(8, 8, 8, 20) };
const [H, R] = [column(1, 0).T, column(2)];
const UPDATED = { x: column(124, 44), P: square(1.6, 1.6, 1.6, 13.6) };

test('predict moves the state, and ties the position to the speed', () => {
  const { x, P } = predict(START, (state) => F.times(state), F, square(0, 0, 0, 4));
  isNear(x, PREDICTED.x);
  isNear(P, PREDICTED.P);
  isNear(START.P, square(4, 0, 0, 16));
});

test('update corrects the speed too, though only the position was measured', () => {
  const S = innovationCovariance(PREDICTED.P, H, R);
  isNear(S, column(10));
  near(normalizedInnovation(column(5), S), 2.5, 1e-9);
  const { x, P } = update(PREDICTED, column(5), H, R);
  isNear(x, UPDATED.x);
  isNear(P, UPDATED.P);
  isNear(PREDICTED.P, square(8, 8, 8, 20));
});

test('update weighs two measurements whose errors go together', () => {
  // S is [4 1; 1 4], so the gain is 2·[4 −1; −1 4] / 15.
  const { x, P } = update(
    { x: column(0, 0), P: square(2, 0, 0, 2) },
    column(15, 0),
    square(1, 0, 0, 1),
    square(2, 1, 1, 2),
  );
  isNear(x, column(8, -2));
  isNear(P, square(14 / 15, 4 / 15, 4 / 15, 14 / 15));
});

test('the Jacobian has a row for each result and a column for each variable', () => {
  const f = (x) => column(x.get(0, 0) * x.get(1, 0), 7 * x.get(1, 0), x.get(0, 0));
  isNear(jacobian(f, column(2, 3), [0.5, 0.25]), new Matrix(3, 2, [3, 2, 0, 7, 1, 0]));
});

const cart = (bounds) => {
  const filter = new NamedFilter(
    { position: 100, speed: 40 },
    { position: { deviation: 2, differenceStep: 1 }, speed: { deviation: 4, differenceStep: 1, ...bounds } },
  );
  filter.predict({
    move: ({ position, speed }) => ({ position: position + 0.5 * speed, speed }),
    noise: () => ({ speed: 4 }),
  });
  return filter;
};
const fixAt = (filter, position) => filter.measurementOf(position, 2, (state) => state.position);

test('a filter with named variables gives the same example, and leaves its copy alone', () => {
  const filter = cart();
  const copy = filter.copy();
  near(filter.varianceAlong({ position: 1, speed: -1 }), 12, 1e-9);
  assert.ok(filter.update(fixAt(filter, 125)));
  isNear(column(filter.state.position, filter.state.speed), UPDATED.x);
  near(filter.covariance('position', 'speed'), 1.6, 1e-9);
  filter.reset('speed', 0, 3);
  assert.equal([filter.state.speed, filter.deviation('speed'), filter.covariance('position', 'speed')], [0, 3, 0]);
  assert.equal([copy.state, copy.covariance('position', 'speed')], [{ position: 120, speed: 40 }, 8]);
});

test('a measurement beyond the gate changes nothing, and no measurement takes a variable past its bound', () => {
  const filter = cart({ highest: 41 });
  assert.not.ok(filter.update(fixAt(filter, 125), 2.4));
  assert.equal(filter.state, { position: 120, speed: 40 });
  assert.ok(filter.update(fixAt(filter, 125), 2.6));
  assert.is(filter.state.speed, 41);
});

test('a speed that friction holds at zero stays uncertain, so a position can still show a roll', () => {
  const variables = {
    x: { deviation: 0, differenceStep: 0.1 },
    speed: { deviation: 20, differenceStep: 1, sticksAtZero: true },
  };
  const filter = new NamedFilter({ x: 0, speed: 0 }, variables);
  const move = ({ x, speed }) => {
    const left = Math.max(0, speed - 3);
    return { x: x + 0.1 * left, speed: left };
  };
  filter.predict({ move, noise: () => ({}) });
  filter.update({ innovation: [2], H: [{ x: 1 }], R: [[1]] });
  near(filter.state.speed, 16, 2);
});

test.run();
