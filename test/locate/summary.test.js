import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { parseConfig } from '#host/config/load.js';
import { summarize } from '#host/locate/summary.js';
import { nearPoint } from '../support/assert.js';
import { addPulse, clap, pulsesIn, silence } from '../support/sound.js';

const test = suite('summary');
const config = parseConfig({});
const beacon = { code: 0xea28b7c5, carrier: 10_000, bitRate: 5000 };

function summaryOf(sounds) {
  const recording = silence(config, 0.1 * sounds.length + 0.05);
  sounds.forEach((sound, index) => addPulse(recording, config, sound, 0.03 + 0.1 * index, { beacon, ...sound }));
  return summarize(pulsesIn(recording, config), config);
}

test('a car that moved is reported at its last position, with a warning', () => {
  const summary = summaryOf([100, 112, 124, 136].map((x) => ({ x, y: 200 })));
  nearPoint(summary, { x: 136, y: 200 }, 2);
  assert.match(summary.warnings[0], /moved.*\(100, 200\)/);
});

test('with an unknown beacon, a lone sound from elsewhere is refused wherever it comes', () => {
  for (const at of [0, 2, 3]) {
    const summary = summaryOf(
      Array(4)
        .fill({ x: 100, y: 200 })
        .with(at, { x: 300, y: 400, sound: clap(48_000, 1) }),
    );
    nearPoint(summary, { x: 100, y: 200 }, 2);
    assert.equal(
      summary.pulses.map(({ ok }) => ok),
      Array(4).fill(true).with(at, false),
    );
  }
});

test.run();
