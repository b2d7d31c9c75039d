import { parentPort, workerData } from 'node:worker_threads';
import type { StreamFormat } from '../audio/source.js';
import { packError } from '../base/errors.js';
import type { Config } from '../config/schema.js';
import { Pipeline } from './pipeline.js';
import type { StreamReply } from './stream.js';

const reply = (message: StreamReply): void => parentPort?.postMessage(message);
const { config, format } = workerData as { config: Config; format: StreamFormat };

try {
  const pipeline = new Pipeline(config, format, { responses: true, live: true });
  parentPort?.on('message', (block: Float32Array) => reply(pipeline.push(block)));
} catch (error) {
  reply(packError(error));
}
