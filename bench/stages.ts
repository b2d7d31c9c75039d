import { distance3 } from '#host/base/geometry.js';
import { Core } from '#host/locate/core.js';
import { Intake } from '#host/locate/intake.js';
import { Pipeline } from '#host/locate/pipeline.js';
import { Solver } from '#host/locate/solver.js';
import { planSpans } from '#host/locate/spans.js';
import { PulseWindow } from '#host/locate/window.js';
import { type Section, time } from './measure.js';
import { channels, config, onePeriod, PLACE, pulse, rate } from './scene.js';

export const stages: Section = {
  title: 'Localizer, 5 microphones at 48 kHz',
  run() {
    const core = new Core();
    const spans = planSpans(config, rate, pulse.length / rate);
    const samples = onePeriod();
    const takePeriod = (intake: Intake): void => {
      for (let start = 0; start < samples.length; start += 1600 * channels)
        intake.take(samples.subarray(start, start + 1600 * channels));
    };
    const [intake, busyIntake] = [0, 1].map(() => new Intake(core, spans, config.microphones, channels)) as [
      Intake,
      Intake,
    ];
    const window = new PulseWindow(core, spans, channels);
    const template = window.prepare(pulse);
    takePeriod(intake);
    intake.skipTo(spans.trigger);
    const trigger = intake.nextTrigger() ?? 0;
    window.load(intake, trigger);
    const onsets = window.findOnsets();
    const solver = new Solver(core, config);
    const ranges = config.microphones.map((microphone) => distance3(microphone, PLACE));
    const pipeline = new Pipeline(config, config.audio);

    const rows = [
      time('filter and trigger, 0.1 s of sound', () => takePeriod(busyIntake)),
      time('cut and measure the window', () => window.load(intake, trigger)),
      time('onsets', () => window.findOnsets()),
      time('window, FFT, deconvolution, peaks and recognition', () => {
        window.load(intake, trigger);
        window.findArrivals(template, onsets);
      }),
      time('grid search and polish', () => solver.solve(ranges)),
    ];
    const whole = time('0.1 s of sound to one fix', () => {
      if (!pipeline.push(samples)[0]?.ok) throw new Error('The pulse gave no fix.');
    });
    return [...rows, { ...whole, note: `${Math.round(1e5 / whole.value)}× real time` }];
  },
};
