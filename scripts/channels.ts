import { fft, InputError, JobError, type Kitt, type Task } from 'kitt-station';

/** A recorded pulse beside the ideal one, and each microphone's channel estimate. `--set file=NAME` reads a saved recording. */
export default async function (kitt: Kitt, args: Task & { file?: string; seconds?: number }): Promise<void> {
  const lab = kitt.notebook('channels', args);
  const file = args.file ?? (await kitt.record(args.seconds ?? 1.5, lab.path('recording.wav'))).file;
  const { microphones, rate, pulse, ideal, deconvolved, reason } = await kitt.analyse(file);
  if (!pulse?.responses) throw new JobError(reason);
  const remedy = 'Put the beacon\'s "code", "carrier" and "bitRate" in kitt.json.';
  if (!deconvolved) throw new InputError(`A channel estimate needs the pulse that the beacon sent. ${remedy}`);

  const { start, step } = pulse.responses;
  // Each estimate is scaled to a peak of 1, which would blow up a silent microphone's rounding errors.
  const envelopes = pulse.responses.envelopes.map((values, index) =>
    pulse.microphones[index]!.state === 'silent' ? values.fill(0) : values,
  );
  const arrivals = pulse.microphones.map(({ state, arrival }) => (state === 'used' ? arrival! : Infinity));
  const first = Math.min(...arrivals);
  const milliseconds = (time: number): number => 1000 * (time - first);
  const estimates = envelopes.map((values) =>
    Array.from(values, (y, at) => ({ x: milliseconds(start + at * step), y })),
  );
  const last = Math.max(...pulse.microphones.map(({ arrival = first }) => arrival));
  lab.table(
    'channels',
    estimates[0]!.map(({ x }, at) => ({
      time_ms: x,
      ...Object.fromEntries(envelopes.map((values, index) => [`microphone ${index + 1}`, values[at]])),
    })),
  );
  lab.figure(
    'channels',
    ...pulse.microphones.map(({ state, arrival }, index) => {
      const x = milliseconds(arrival ?? NaN);
      // The arrival lies between the estimate's samples, so the mark takes the height of the top beside it.
      const heights = estimates[index]!.filter((point) => Math.abs(point.x - x) < 0.1).map(({ y }) => y);
      const peak = heights.length > 0 && { x, y: Math.max(...heights) };
      return {
        title: `Microphone ${index + 1}: ${peak ? `chosen peak at ${x.toFixed(2)} ms` : 'no peak'}${state === 'used' ? '' : ` (${state})`}`,
        series: peak ? { '': estimates[index]!, 'chosen peak': { dots: [peak] } } : estimates[index]!,
        xRange: [-3, milliseconds(last) + 10] as [number, number],
        yRange: [0, 1.1] as [number, number],
        xLabel: 'time since the first arrival (ms)',
        yLabel: '|h| / max |h|',
      };
    }),
  );
  if (!ideal)
    throw new InputError(`The ideal pulse is unknown, so ${lab.folder} has only the channel estimates. ${remedy}`);

  // The nearest microphone has the least echo. Both pulses get half a millisecond before them, and two after.
  const nearest = microphones[arrivals.indexOf(first)]!;
  const [lead, name] = [Math.round(0.0005 * rate), `recorded by microphone ${nearest.number}`];
  const times = Array.from({ length: ideal.length + 5 * lead }, (_, index) => (1000 * (index - lead)) / rate);
  const sent = times.map((_, index) => ideal[index - lead] ?? 0);
  const recorded = times.map((_, index) => nearest.samples[Math.round(first * rate) + index - lead] ?? 0);
  const [sentDb, recordedDb] = [spectrum(sent), spectrum(recorded)];
  const kilohertz = sentDb.map((_, bin) => (bin * rate) / times.length / 1000);
  const against = (xs: number[], ys: number[]): { x: number; y: number }[] => xs.map((x, at) => ({ x, y: ys[at]! }));

  lab.table(
    'pulse',
    times.map((time_ms, at) => ({ time_ms, ideal: sent[at], recorded: recorded[at] })),
  );
  lab.table(
    'spectrum',
    kilohertz.map((kHz, at) => ({ frequency_kHz: kHz, ideal_dB: sentDb[at], recorded_dB: recordedDb[at] })),
  );
  lab.figure(
    'pulse',
    { title: 'The ideal pulse', series: against(times, sent), xLabel: 'time (ms)', yLabel: 'drive (on − off = 1)' },
    {
      title: `The pulse ${name}`,
      series: against(
        times,
        recorded.map((y) => 100 * y),
      ),
      xLabel: 'time (ms)',
      yLabel: '% of full scale',
    },
  );
  const axes = { xLabel: 'frequency (kHz)', yLabel: 'level (dB, peak = 0)', yRange: [-80, 3] as [number, number] };
  lab.figure(
    'spectrum',
    { title: 'Spectrum of the ideal pulse', series: against(kilohertz, sentDb), ...axes },
    { title: `Spectrum of the pulse ${name}`, series: against(kilohertz, recordedDb), ...axes },
  );
  console.log(`The figures are in ${lab.folder}.`);
}

/** In dB under the highest bin, up to half the sample rate. The mean is taken out, since it makes no sound. */
function spectrum(samples: number[]): number[] {
  const mean = samples.reduce((sum, sample) => sum + sample) / samples.length;
  // A sudden end would spread over all frequencies.
  const fade = (index: number): number => Math.min(1, (8 * (samples.length - 1 - index)) / samples.length);
  const { re, im } = fft(samples.map((sample, index) => (sample - mean) * fade(index)));
  const sizes = Array.from({ length: samples.length >> 1 }, (_, bin) => Math.hypot(re[bin]!, im[bin]!));
  const highest = Math.max(...sizes);
  return sizes.map((size) => 20 * Math.log10(Math.max(size / highest, 1e-6)));
}
