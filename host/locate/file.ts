import { WavReader } from '../audio/wav-reader.js';
import type { Config } from '../config/schema.js';
import { checkFormat } from './format.js';
import { Pipeline, type PipelineOptions } from './pipeline.js';
import type { Pulse } from './pulse.js';
import { NO_PULSE, summarize, type Summary } from './summary.js';

export interface FileJob extends Pick<PipelineOptions, 'responses' | 'live'> {
  path: string;
  config: Config;
}

/** Responses are large, and only the last few can be the one that is plotted. */
const RESPONSES_KEPT = 3;

/** Streams a recording through the pipeline, on the calling thread. */
export function locateFile({ path, config, ...options }: FileJob, report?: (share: number) => void): Summary {
  const reader = new WavReader(path);
  try {
    const { header } = reader;
    checkFormat(path, header, config);
    const pipeline = new Pipeline(config, header, { ...options, scale: reader.scale });
    const pulses: Pulse[] = [];
    const [fixes, refusals]: [Pulse[], Pulse[]] = [[], []];
    let [frames, silent] = [0, true];
    for (const block of reader.unscaledBlocks()) {
      for (const pulse of pipeline.push(block)) {
        pulses.push(pulse);
        const alike = pulse.ok ? fixes : refusals;
        if (alike.push(pulse) > RESPONSES_KEPT) delete alike.shift()?.responses;
      }
      silent &&= !block.some(Boolean);
      frames += block.length / header.channels;
      report?.(frames / header.frames);
    }
    const summary = summarize([...pulses, ...pipeline.finish()], config);
    summary.warnings.unshift(...header.warnings);
    if (!summary.ok && silent)
      summary.reason = `${NO_PULSE}: the recording is digital silence. Check which device was recorded.`;
    return summary;
  } finally {
    reader.close();
  }
}
