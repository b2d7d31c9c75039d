import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { distance3 } from '#host/base/geometry.js';
import { parseConfig } from '#host/config/load.js';
import { Core } from '#host/dsp/core.js';
import { Solver } from '#host/locate/multilateration/solver.js';
import { nearPoint } from '../support/assert.js';

const test = suite('solver');

const MIDDLE_FIFTH = parseConfig({}).microphones.with(4, { channel: 5, x: 230, y: 0, z: 80 });

/** `errors` are added to each microphone's true range, in cm; null is a microphone that heard nothing. */
function solve(place, errors, settings = {}) {
  const config = parseConfig(settings);
  const ranges = config.microphones.map((microphone, index) =>
    errors[index] === null ? undefined : distance3(microphone, { ...place, z: config.beacon.height }) + errors[index],
  );
  return new Solver(new Core(), config).solve(ranges);
}

test('microphones that stand close together place a beacon among them, but not one far away', () => {
  const corners = [
    [0, 0],
    [0, 60],
    [60, 60],
    [60, 0],
  ];
  const microphones = corners.map(([x, y], index) => ({ channel: index + 1, x, y, z: 50 }));
  nearPoint(solve({ x: 30, y: 20 }, [0, 0, 0, 0], { microphones }), { x: 30, y: 20 }, 1);
  assert.is(solve({ x: 300, y: 200 }, [0, 0, 0, 0], { microphones }), 'imprecise');
});

test('a wrong range is left out, unless another could as well be the wrong one', () => {
  nearPoint(solve({ x: 120, y: 310 }, [60, 0, 0, 0, 0]), { x: 120, y: 310 }, 1);
  assert.is(solve({ x: 20, y: 20 }, [60, 0, 0, 0, 0]), 'ambiguous');
});

test('a late microphone is blamed before an early one', () => {
  nearPoint(solve({ x: 20, y: 443 }, [0, -4, 3, -7, 2]), { x: 20, y: 443 }, 2);
  nearPoint(solve({ x: 400, y: 200 }, [0, 50, 0, 0, 0]), { x: 400, y: 200 }, 1);
});

test('on an axis of symmetry, two late microphones do not pass for one that is early or late', () => {
  assert.is(solve({ x: 230, y: 300 }, [80, 0, 0, 80, 0], { microphones: MIDDLE_FIFTH }), 'echoes');
  assert.is(solve({ x: 230, y: 100 }, [0, 80, 80, 0, 0], { microphones: MIDDLE_FIFTH }), 'echoes');
});

test('two far microphones that are late do not pass for one that is a little late; an early one is left out', () => {
  assert.is(solve({ x: 230, y: 150 }, [0, 50, 50, 0, 0], { microphones: MIDDLE_FIFTH }), 'echoes');
  nearPoint(solve({ x: 230, y: 230 }, [0, 0, 0, 0, -45], { microphones: MIDDLE_FIFTH }), { x: 230, y: 230 }, 1);
});

test('an echo that trails by 8 ms does not pass for a car on the other side', () => {
  assert.is(solve({ x: 230, y: 230 }, [0, 0, 275, 275, 0]), 'echoes');
});

test('near a corner, a table that is 10 cm wrong widens sigma and is not refused', () => {
  const config = parseConfig({});
  const solver = new Solver(new Core(), config);
  for (const place of [
    { x: 5, y: 5 },
    { x: 20, y: 443 },
    { x: 460, y: 30 },
    { x: 440, y: 440 },
    { x: 5, y: 230 },
  ])
    for (const moved of config.microphones)
      for (let angle = 0; angle < 6; angle += Math.PI / 4) {
        const off = { ...moved, x: moved.x + 10 * Math.cos(angle), y: moved.y + 10 * Math.sin(angle) };
        const fix = solver.solve(
          config.microphones.map((each) => distance3(each === moved ? off : each, { ...place, z: 26 })),
        );
        nearPoint(fix, place, 2 * fix.sigma, `${fix} with microphone ${moved.channel} moved:`);
      }
});

test('ranges that fit no position are refused', () => {
  assert.is(solve({ x: 230, y: 230 }, [80, 0, 0, 0, null]), 'disagreement');
  assert.is(solve({ x: 120, y: 310 }, [70, -60, 0, 90, 0]), 'disagreement');
});

test('three ranges are too few, however well they fit', () => {
  assert.is(solve({ x: 120, y: 310 }, [0, 0, null, null, 0]), 'too-few');
});

test.run();
