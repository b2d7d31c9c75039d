import { suite } from 'uvu';
import { Random } from '#host/base/random.js';
import { parseConfig } from '#host/config/load.js';
import { Channel } from '#host/locate/timing/channel.js';
import { Core } from '#host/dsp/core.js';
import { planSpans } from '#host/locate/detection/spans.js';
import { allNear } from '../support/assert.js';

const test = suite('channel');

test("the sound's envelope is that of each pair of filtered samples, up to 1", () => {
  const [core, spans, random] = [new Core(), planSpans(parseConfig({}), 48_000, 0.0064), new Random(7)];
  const channel = new Channel(core, spans);
  const [raw, filtered] = [core.floats(spans.window), core.floats(spans.window)];
  const values = Float32Array.from({ length: spans.window }, () => random.between(-1, 1));
  filtered.values.set(values);
  channel.load(raw.pointer, filtered.pointer, spans.window);
  const envelope = core.floats(400);
  channel.envelope('sound', 200, 1000, envelope.pointer);
  const pairs = Array.from({ length: 400 }, (_, pair) => Math.hypot(values[200 + 2 * pair], values[201 + 2 * pair]));
  allNear(
    envelope.values,
    pairs.map((pair) => pair / Math.max(...pairs)),
    1e-6,
  );
});

test.run();
