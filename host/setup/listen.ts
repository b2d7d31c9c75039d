import { type Clock, sleep } from '../base/clock.js';
import { entryPoint } from '../base/package.js';
import { runOnThread } from '../base/worker-pool.js';
import type { Config } from '../config/schema.js';
import type { Listener } from '../locate/streaming/listener.js';
import type { Spectrum } from './spectrum.js';

/** Each microphone's spectrum over the coming seconds; none if no sound comes. */
export async function measureSpectra(
  config: Config,
  { source }: Listener,
  clock: Clock,
  seconds: number,
  signal: AbortSignal,
): Promise<Spectrum[]> {
  const blocks: Buffer[] = [];
  const unsubscribe = source.on('block', (block) => blocks.push(Buffer.from(block.slice().buffer)));
  await sleep(clock, seconds, signal).finally(unsubscribe);
  if (blocks.length === 0) return [];
  const recording = { ...source.format, samples: new Float32Array(new Uint8Array(Buffer.concat(blocks)).buffer) };
  const channels = config.microphones.map(({ channel }) => channel);
  return clock.hold(runOnThread(entryPoint('spectrum-worker'), { recording, channels }));
}
