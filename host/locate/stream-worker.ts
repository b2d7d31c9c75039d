import { parentPort, workerData } from 'node:worker_threads';
import { packError } from '../base/errors.js';
import { Pipeline } from './pipeline.js';
import type { StreamReply, StreamSetup } from './stream.js';

const reply = (message: StreamReply): void => parentPort?.postMessage(message);
const { config, format, options, backlog } = workerData as StreamSetup;

try {
  const pipeline = new Pipeline(config, format, options);
  parentPort?.on('message', (block: Float32Array) => {
    const pulses = pipeline.push(block);
    Atomics.sub(backlog, 0, block.length);
    if (pulses.length > 0) reply({ pulses });
  });
  reply({ pulses: [] });
} catch (error) {
  reply({ error: packError(error) });
}
