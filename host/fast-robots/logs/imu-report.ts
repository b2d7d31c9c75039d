// The tables, figures and summary of `kitt robot imu`.

import type { Point } from '../../base/geometry.js';
import { fixed, minBy } from '../../base/numbers.js';
import type { FigurePanel, Notebook } from '../../toolbox/notebook.js';
import type { Estimates, FilteredTilt, ImuAnalysis } from './imu.js';
import { brief, briefRows } from './report-numbers.js';

const NAMES = {
  accelerometer: 'accelerometer',
  lowPass: 'low-pass',
  complementary: 'complementary',
  gyroscope: 'gyroscope alone',
};
/** So many rows can still be told apart across a figure. */
const CLOSE_UP = 120;

const pointsOf = (times: number[], values: number[]): Point[] => times.map((x, row) => ({ x, y: values[row]! }));
const entriesOf = <T>(estimates: Partial<Estimates<T>>): [keyof typeof NAMES, T][] =>
  Object.entries(estimates).filter(([, value]) => value !== undefined) as [keyof typeof NAMES, T][];

function panelsOf({ times, lowPass }: ImuAnalysis, { name, angles, spectra }: FilteredTilt): FigurePanel[] {
  const title = name === 'pitch' ? 'Pitch' : 'Roll';
  const axes = { xLabel: 'time (s)', yLabel: `${name} (°)` };
  const { accelerometer, ...filtered } = angles;
  const linesOf = (kinds: Partial<Estimates<number[]>>, from = 0, to = times.length): Record<string, Point[]> =>
    Object.fromEntries(
      entriesOf(kinds).map(([kind, values]) => [NAMES[kind], pointsOf(times, values).slice(from, to)]),
    );
  // The gyroscope's drift is left out, since it would set the scale.
  const together = (from: number, to: number): FigurePanel['series'] => ({
    [NAMES.accelerometer]: { dots: pointsOf(times, accelerometer).slice(from, to) },
    ...linesOf({ ...filtered, gyroscope: undefined }, from, to),
  });
  const busiest = minBy(times.keys(), (row) => -Math.abs(accelerometer[row]! - angles.lowPass[row]!))!;
  const from = Math.max(0, Math.min(busiest - CLOSE_UP / 3, times.length - CLOSE_UP));
  // In a long log, the noise of the readings would hide the filters.
  const overTime: FigurePanel[] =
    times.length > 2 * CLOSE_UP
      ? [
          { title: `${title} from the accelerometer`, ...axes, series: pointsOf(times, accelerometer) },
          { title: `Filtered ${name}`, ...axes, series: linesOf(filtered) },
          { title: 'Close-up of where they differ most', ...axes, series: together(from, from + CLOSE_UP) },
        ]
      : [{ title, ...axes, series: together(0, times.length) }];
  return [
    ...overTime,
    {
      title: `Spectrum of the ${name}`,
      xLabel: 'frequency (Hz)',
      yLabel: 'amplitude (°)',
      xMarks: { [`cutoff ${lowPass.cutoff} Hz`]: lowPass.cutoff },
      series: { [NAMES.accelerometer]: spectra.accelerometer, [NAMES.lowPass]: spectra.lowPass },
    },
  ];
}

export function writeImuFiles(book: Notebook, analysis: ImuAnalysis): string[] {
  const { times, tilts } = analysis;
  const cells = (estimatesOf: (tilt: FilteredTilt) => [string, number][]): Record<string, number> =>
    Object.fromEntries(
      tilts.flatMap((tilt) =>
        estimatesOf(tilt).map(([kind, value]) => [`${tilt.name}_${kind.replace('lowPass', 'low_pass')}_deg`, value]),
      ),
    );
  const angles = times.map((time, row) => ({
    time_s: time,
    ...cells((tilt) => entriesOf(tilt.angles).map(([kind, values]) => [kind, values[row]!])),
  }));
  const spectrum = tilts[0]!.spectra.accelerometer.map(({ x }, bin) => ({
    frequency_hz: x,
    ...cells((tilt) => entriesOf(tilt.spectra).map(([kind, points]) => [kind, points[bin]!.y])),
  }));
  return [
    ...tilts.map((tilt) => book.figure(tilt.name, ...panelsOf(analysis, tilt))),
    book.table('angles', briefRows(angles)),
    book.table('spectrum', briefRows(spectrum)),
  ];
}

export function describeImu({ times, rate, lowPass, complementary, tilts }: ImuAnalysis): string[] {
  return [
    `${times.length} rows over ${times.at(-1)!.toFixed(1)} s, at ${brief(rate)} Hz.`,
    `Low-pass filter: cutoff ${lowPass.cutoff} Hz, alpha ${brief(lowPass.alpha)}.`,
    ...(complementary
      ? [
          `Complementary filter: time constant ${brief(complementary.timeConstant)} s, alpha ${brief(complementary.alpha)}.`,
        ]
      : []),
    ...tilts.flatMap(({ name, atRest, noise, peak }) => [
      `The ${name} is ${fixed(atRest, 1)}° where it is stillest. Its spectrum peaks at ${brief(peak.frequency)} Hz, with ${peak.amplitude.toFixed(2)}°.`,
      `  Noise where it is stillest: ${entriesOf(noise)
        .map(([kind, value]) => `${NAMES[kind]} ${value.toFixed(2)}°`)
        .join(', ')}.`,
    ]),
  ];
}
