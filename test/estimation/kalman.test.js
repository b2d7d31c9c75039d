import { Matrix } from 'ml-matrix';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { Random } from '#host/base/random.js';
import { carFilter, VARIABLES } from '#host/estimation/car-filter.js';
import { Kalman } from '#host/estimation/kalman.js';
import { near } from '../support/assert.js';

const test = suite('the Kalman filter');

const NAMES = Object.keys(VARIABLES);
const stateOf = (vector) => Object.fromEntries(NAMES.map((name, index) => [name, vector.get(index, 0)]));
const vectorOf = (state) => Matrix.columnVector(NAMES.map((name) => state[name] ?? 0));
/** In the middle of each variable's bounds, which the textbook's filter does not have. */
const START = Matrix.columnVector(
  Object.values(VARIABLES).map(({ lowest = 0, highest = 9 }) => (lowest + highest) / 2),
);

for (const [kind, create] of Object.entries({
  packed: carFilter,
  'by name': (state) => new Kalman(state, VARIABLES),
})) {
  test(`a linear system gives the textbook's mean and covariance, ${kind}`, () => {
    const random = new Random(3);
    const filter = create(stateOf(START));
    const untouched = filter.copy();
    let [x, P] = [START, Matrix.diag(NAMES.map((name) => VARIABLES[name].deviation ** 2))];
    for (let round = 0; round < 4; round++) {
      const F = Matrix.eye(NAMES.length).apply(function (row, column) {
        if (!VARIABLES[NAMES[row]].isConstant && random.between(0, 1) < 0.6)
          this.set(row, column, random.between(-1, 1));
      });
      const noise = { x: 2, heading: 0.5, gain: 0.01 };
      filter.predict({ move: (state) => stateOf(F.mmul(vectorOf(state))), noise: () => noise });
      [x, P] = [
        F.mmul(x),
        F.mmul(P)
          .mmul(F.transpose())
          .add(Matrix.diag(vectorOf(noise).to1DArray())),
      ];

      const slopes = { y: random.between(-1, 1), speed: 1, boost: 0.1 };
      const shared = P.mmul(vectorOf(slopes));
      const variance = shared.dot(vectorOf(slopes));
      near(filter.varianceAlong(slopes) / variance, 1, 1e-6);
      filter.correct(slopes, 0.7, 3);
      const K = Matrix.div(shared, variance + 3);
      [x, P] = [Matrix.mul(K, 0.7).add(x), Matrix.sub(P, K.mmul(shared.transpose()))];
    }
    NAMES.forEach((a, row) => {
      near(filter.state[a], x.get(row, 0), 1e-5);
      NAMES.forEach((b, column) =>
        near((filter.covariance(a, b) - P.get(row, column)) / (filter.deviation(a) * filter.deviation(b)), 0, 1e-5),
      );
    });
    assert.equal([untouched.state, untouched.deviation('speed')], [stateOf(START), 1]);
  });
}

test.run();
