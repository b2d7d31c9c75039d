import { serve } from '../../base/thread.js';
import { Pipeline } from '../pipeline.js';
import { SampleRing } from './sample-ring.js';
import type { HearingSide, ListeningSide } from './stream.js';

const station = serve<ListeningSide, HearingSide>({
  listen(config, format, memory, quietSamples) {
    const pipeline = new Pipeline(config, format, { responses: true, live: true });
    const ring = new SampleRing(memory);
    let [done, reported] = [0, 0];
    void station.report.asEvent(done, []);
    for (;;) {
      ring.read((samples) => {
        const pulses = pipeline.push(samples);
        done += samples.length;
        if (pulses.length === 0 && done - reported < quietSamples) return;
        reported = done;
        void station.report.asEvent(done, pulses);
      });
    }
  },
});
