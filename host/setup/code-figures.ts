import { formatCode } from '../base/code.js';
import { decibels, fixed, round } from '../base/numbers.js';
import { type FigurePanel, notebook } from '../toolbox/notebook.js';
import type { CodeRater, Correlation } from './codes.js';

function panel(title: string, curve: Correlation, peakName: string, peak: number): FigurePanel {
  return {
    title,
    series: curve.map(({ lag, value }) => ({ x: 1000 * lag, y: value })),
    xLabel: 'lag (ms)',
    yLabel: 'correlation (1 = equal)',
    yRange: [-1.05, 1.05],
    // The peak may point either way.
    yMarks: { [`${peakName}: ${fixed(decibels(peak ** 2), 1)} dB`]: peak, '': -peak },
  };
}

/** Draws a code's autocorrelation, and its cross-correlation with each rival. Returns the folder. */
export function drawCorrelations(rater: CodeRater, code: number, rivals: readonly number[]): string {
  const [lab, name, own] = [notebook('codes'), formatCode(code), rater.autocorrelation(code)];
  const sideLobe = 10 ** (rater.rate(code).sideLobe / 20);
  lab.figure('autocorrelation', panel(`Autocorrelation of ${name}`, own, 'highest side lobe', sideLobe));
  const columns = new Map([['autocorrelation', own]]);
  for (const rival of rivals) {
    const [other, curve] = [formatCode(rival), rater.crossCorrelation(code, rival)];
    const peak = Math.max(...curve.map(({ value }) => Math.abs(value)));
    lab.figure(`against-${other}`, panel(`Cross-correlation of ${name} with ${other}`, curve, 'highest peak', peak));
    columns.set(`against_${other}`, curve);
  }
  lab.table(
    'correlations',
    own.map(({ lag }, index) => ({
      lag_ms: round(1000 * lag, 4),
      ...Object.fromEntries([...columns].map(([column, curve]) => [column, round(curve[index]!.value, 5)])),
    })),
  );
  return lab.folder;
}
