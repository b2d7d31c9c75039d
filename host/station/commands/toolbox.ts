import type { Toolbox } from '../../toolbox/index.js';
import type { Help } from './command.js';

/** What `help()` says of the functions on arrays. They are no commands: they need no station, and answer at once. */
export const TOOLBOX_HELP: Record<keyof Toolbox, Help> = {
  readRecording: {
    usage: 'readRecording(path, options?)',
    summary: 'Reads a recording into { channels, rate, warnings }.',
    details: 'options may hold rate, for a file that states none, and channels, the number to expect.',
  },
  synthesizePulse: {
    usage: 'synthesizePulse(beacon, rate?)',
    summary: "Gives the samples of a beacon's pulse.",
    details: 'beacon is { code, carrier, bitRate }, as in kitt.json.',
  },
  fft: { usage: 'fft(samples)', summary: 'Gives the Fourier transform of any length, as { re, im }.' },
  ifft: { usage: 'ifft(spectrum)', summary: 'Gives the inverse transform of { re, im }.' },
  crossCorrelate: {
    usage: 'crossCorrelate(a, b)',
    summary: 'Gives the cross-correlation at every lag.',
    details: 'Index i holds lag i − (b.length − 1). The lag is positive where a comes later than b.',
  },
  deconvolve: {
    usage: 'deconvolve(signal, pulse, options?)',
    summary: "Gives the impulse response's envelope; an index is a delay in samples.",
    details: 'options may hold rate, which is 48000 by default.',
  },
  findPeaks: {
    usage: 'findPeaks(values, options?)',
    summary: 'Lists the local maxima in order, each as { index, position, height }.',
    details: 'options may hold minShare (of the highest value), minHeight and minDistance (in samples).',
  },
  searchTdoa: {
    usage: 'searchTdoa(input)',
    summary: 'Turns arrival times into { x, y, sigma, residuals }.',
    details:
      'input holds arrivals (s) and microphones [{ x, y, z }], and may hold speedOfSound (cm/s), height and margin.',
  },
  plot: {
    usage: 'plot(series, options?)',
    summary: 'Draws an array, or { name: array }, on the dashboard or into an SVG file.',
    details:
      'options may hold file, title, xLabel, yLabel, rate, dots, xRange, yRange, xMarks, yMarks, xNames, contours and equalAxes. ' +
      'A named series may be { dots: array }, { steps: array } or { bars: array }.',
  },
  notebook: {
    usage: 'notebook(name, options?)',
    summary: "Makes a new folder for an experiment's tables and figures.",
    details:
      'It gives table(name, rows), figure(name, ...panels) and path(file). options may hold out, simulated and file.',
  },
};
