import { JobError, type Kitt, type Task } from 'kitt-station';

/** Each microphone's waveform, a zoom on one pulse, and all overlaid. `--set file=NAME` reads a saved recording. */
export default async function (kitt: Kitt, args: Task & { file?: string; seconds?: number }): Promise<void> {
  const lab = kitt.notebook('waveforms', args);
  const file = args.file ?? (await kitt.record(args.seconds ?? 1.5, lab.path('recording.wav'))).file;
  const { microphones, rate, pulse, pulseSeconds, reason } = await kitt.analyse(file);
  const names = microphones.map(({ number }) => `microphone ${number}`);
  const sounds = microphones.map(({ samples }) => samples.map((sample) => 100 * sample));
  const yLabel = '% of full scale';

  const axes = { rate, yLabel, xRange: [0, sounds[0]!.length / rate] as [number, number], yRange: rangeOf(sounds) };
  lab.figure('waveforms', ...sounds.map((series, index) => ({ title: `Microphone ${index + 1}`, series, ...axes })));
  if (!pulse) throw new JobError(`${reason} The waveforms are in ${lab.folder}.`);

  // From just before the pulse reaches the first microphone until it has passed the last.
  const arrivals = pulse.microphones.map(({ arrival }) => arrival);
  const heard = arrivals.filter((arrival) => arrival !== undefined);
  const from = Math.max(0, Math.round((Math.min(...heard) - 0.002) * rate));
  const zooms = sounds.map((sound) => sound.subarray(from, (Math.max(...heard) + pulseSeconds + 0.004) * rate));
  const milliseconds = (index: number): number => (1000 * (from + index)) / rate;
  const timed = (values: Float32Array): { x: number; y: number }[] =>
    Array.from(values, (y, index) => ({ x: milliseconds(index), y }));
  const byName = <T>(pick: (zoom: Float32Array) => T): Record<string, T> =>
    Object.fromEntries(zooms.map((zoom, index) => [names[index]!, pick(zoom)]));
  const xLabel = 'time (ms)';

  lab.table(
    'pulse',
    Array.from(zooms[0]!, (_, index) => ({ time_ms: milliseconds(index), ...byName((zoom) => zoom[index]! / 100) })),
  );
  lab.figure(
    'pulse',
    ...zooms.map((zoom, index) => ({
      title: `Microphone ${index + 1}${arrivals[index] === undefined ? ': no pulse heard' : ''}`,
      series: timed(zoom),
      xMarks: arrivals[index] === undefined ? undefined : { arrival: 1000 * arrivals[index] },
      xLabel,
      yLabel,
    })),
  );
  const starts = arrivals.flatMap((arrival, index) =>
    arrival === undefined ? [] : { x: 1000 * arrival, y: 0, label: `${index + 1}` },
  );
  lab.figure(
    'overlaid',
    { title: 'One pulse on all microphones', series: byName(timed), xLabel, yLabel },
    {
      title: 'Its level, as the RMS over the last 2 ms',
      series: {
        ...byName((zoom) => timed(level(zoom, 0.002 * rate)).filter((_, at) => at % 8 === 0)),
        arrival: { dots: starts },
      },
      xLabel,
      yLabel,
    },
  );
  console.log(`The figures are in ${lab.folder}.`);
}

/** One scale for all, so that their loudness can be compared. */
function rangeOf(sounds: Float32Array[]): [number, number] {
  const peak = Math.max(...sounds.map((sound) => sound.reduce((most, value) => Math.max(most, Math.abs(value)), 0)));
  return [-1.05 * peak || -1, 1.05 * peak || 1];
}

function level(sound: Float32Array, width: number): Float32Array {
  return sound.map((_, end) => Math.hypot(...sound.subarray(Math.max(0, end - width), end)) / Math.sqrt(width));
}
