import type { Kitt, Task } from 'kitt-station';

/**
 * Cuts a clean pulse for "beacon.reference" in kitt.json. Put the car close to a microphone first.
 * `--set file=NAME` reads a saved recording.
 */
export default async function (kitt: Kitt, args: Task & { file?: string; seconds?: number }): Promise<void> {
  const lab = kitt.notebook('reference', args);
  if (args.simulated && !args.file && !args.start) await kitt.place(40, 40, 45);
  const source = args.file ?? (await kitt.record(args.seconds ?? 2, lab.path('recording.wav'))).file;
  const { file, samples, rate, channel, time, around, snr, trial } = await kitt.cutReference(
    source,
    lab.path('reference.wav'),
  );

  const timed = (sound: Float32Array, start: number): { x: number; y: number }[] =>
    Array.from(sound, (sample, index) => ({ x: 1000 * (start + index / rate), y: 100 * sample }));
  const axes = { xLabel: 'time (ms)', yLabel: '% of full scale' };
  lab.figure(
    'reference',
    {
      title: `Channel ${channel} of the recording`,
      series: timed(around.samples, around.start),
      xMarks: { 'cut from': 1000 * time, to: 1000 * (time + samples.length / rate) },
      ...axes,
    },
    { title: `The reference, ${snr.toFixed(0)} dB over the noise`, series: timed(samples, 0), ...axes },
  );

  console.log(
    `Cut ${((1000 * samples.length) / rate).toFixed(1)} ms from channel ${channel}, ${snr.toFixed(0)} dB over the noise.`,
  );
  if (trial)
    console.log(`By itself it recognizes ${trial.recognized} pulses, in a recording that gave ${trial.fixes} fixes.`);
  console.log(`Add this to "beacon" in kitt.json: "reference": ${JSON.stringify(file.replaceAll('\\', '/'))}`);
}
