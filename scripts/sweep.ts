import type { Kitt, Task } from 'kitt-station';

interface Args extends Task, Partial<Record<'carriers' | 'bitRates' | 'periods', number | number[]>> {
  seconds?: number;
  patience?: number;
  /** The folder of an earlier sweep, to rank again. */
  file?: string;
}

/** The figure has room for this many settings. */
const DRAWN = 16;

/** Tries carriers, bit rates and periods on the standing car, and ranks them. */
export default async function (kitt: Kitt, args: Args): Promise<void> {
  const { carriers, bitRates, periods, seconds, patience, file } = args;
  const lab = kitt.notebook('sweep', args);
  if (args.simulated && !file && !args.start) await kitt.place(150, 300, 90);
  const scores = await kitt.sweep(file ?? lab.folder, {
    carriers,
    bitRates,
    periods,
    seconds,
    patience,
    saved: !!file,
  });

  const rows = scores.map(({ carrier, bitRate, repetition, share, snr, sidePeak, spread }, index) => ({
    rank: index + 1,
    carrier_Hz: carrier,
    bit_rate_Hz: bitRate,
    period_ms: Math.round((1000 * repetition) / bitRate),
    fixes_percent: Math.round(100 * share),
    snr_dB: snr,
    side_peak_dB: sidePeak,
    spread_cm: spread,
  }));
  lab.table(
    'ranking',
    rows.map((row, at) => ({ ...row, x_cm: scores[at]!.x, y_cm: scores[at]!.y, file: scores[at]!.file })),
  );
  const columns = Object.keys(rows[0]!);
  console.log(columns.join('  '));
  for (const row of rows)
    console.log(
      Object.values(row)
        .map((value, at) => `${value ?? '-'}`.padStart(columns[at]!.length))
        .join('  '),
    );

  const best = rows.slice(0, DRAWN);
  const panels = [
    ['snr_dB', 'Signal-to-noise ratio: higher is better', 'SNR (dB)'],
    ['side_peak_dB', 'Highest side peak: lower is better', 'level (dB)'],
    ['spread_cm', 'Spread of the fixes: lower is better', 'RMS (cm)'],
    ['fixes_percent', 'Pulses that gave a fix', 'share (%)'],
  ] as const;
  lab.figure(
    'ranking',
    ...panels
      .filter(([key]) => best.some((row) => row[key] !== undefined))
      .map(([key, title, yLabel]) => ({
        title,
        yLabel,
        series: { '': { bars: best.map((row) => row[key] ?? NaN) } },
        xNames: best.map((row) => `${row.carrier_Hz / 1000}\n${row.bit_rate_Hz / 1000}\n${row.period_ms}`),
        xLabel: 'carrier (kHz), bit rate (kHz) and period (ms), the best first',
      })),
  );
  const { carrier, bitRate, repetition } = scores[0]!;
  console.log(
    `The best, for "beacon" in kitt.json: "carrier": ${carrier}, "bitRate": ${bitRate}, "repetition": ${repetition}`,
  );
  console.log(`The results are in ${lab.folder}.`);
}
