import { once } from 'node:events';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { parseConfig } from '#host/config/load.js';
import { WorkerStream } from '#host/locate/stream.js';
import { fails } from '../support/assert.js';
import { addPulse, pulsesIn, silence } from '../support/sound.js';

const test = suite('worker stream');
const config = parseConfig({ beacon: { code: 'EA28B7C5' } });

test('a worker gives the same fix as the calling thread, and drops blocks once it is far behind', async () => {
  const recording = addPulse(silence(config, 0.6), config, { x: 50, y: 400 }, 0.1);
  const stream = new WorkerStream(config, config.audio);
  assert.equal([stream.push(recording.samples), stream.push(recording.samples)], [true, false]);
  assert.equal(await once(stream, 'pulse'), pulsesIn(recording, config));
  await stream.close();
});

test('a stream that cannot start says why', async () => {
  const stream = new WorkerStream(config, { rate: 48_000, channels: 2 });
  await fails(() => stream.ready, /2 channels/);
  await stream.close();
});

test.run();
