import type { Report } from '../../base/worker-pool.js';
import type { Config } from '../../config/schema.js';
import type { Take } from '../../formats/sound.js';
import { excerptOf } from './excerpt.js';
import { Pipeline, type PipelineOptions } from '../pipeline.js';
import type { Pulse } from '../pulse.js';
import { NO_PULSE } from '../refusals.js';
import { summarize, type Summary } from '../summary.js';

export type RecordingOptions = Pick<PipelineOptions, 'responses' | 'live'>;

/** Responses are large, and only the last few can be the one that is plotted. */
const RESPONSES_KEPT = 3;

/** Streams a recording through the pipeline, on the calling thread. */
export function locateRecording(sound: Take, config: Config, options: RecordingOptions = {}, report?: Report): Summary {
  const pipeline = new Pipeline(config, sound, { ...options, scale: sound.scale });
  const pulses: Pulse[] = [];
  const [fixes, refusals]: [Pulse[], Pulse[]] = [[], []];
  let [frames, silent] = [0, true];
  for (const block of sound.blocks()) {
    for (const pulse of pipeline.push(block)) {
      pulses.push(pulse);
      const sameKind = pulse.ok ? fixes : refusals;
      if (sameKind.push(pulse) > RESPONSES_KEPT) delete sameKind.shift()?.responses;
    }
    silent &&= !block.some(Boolean);
    frames += block.length / sound.channels;
    report?.(frames / sound.frames);
  }
  const summary = summarize([...pulses, ...pipeline.finish()], config, (from, to) =>
    excerptOf(sound, config.microphones, from, to),
  );
  if (!summary.ok && silent)
    summary.reason = `${NO_PULSE}: the recording is digital silence. Check which device was recorded.`;
  return summary;
}
