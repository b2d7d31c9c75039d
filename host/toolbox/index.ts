// The core on plain arrays, for the prompt, scripts and the package; docs/library.md describes it.

import { deconvolve } from './deconvolve.js';
import { notebook } from './notebook.js';
import { findPeaks } from './peaks.js';
import { plot } from './plot.js';
import { readRecording, synthesizePulse } from './sounds.js';
import { searchTdoa } from './tdoa.js';
import { crossCorrelate, fft, ifft } from './transforms.js';

/** Unlike commands, these answer at once, on the caller's own thread. */
export const TOOLBOX = {
  fft,
  ifft,
  deconvolve,
  crossCorrelate,
  findPeaks,
  searchTdoa,
  readRecording,
  synthesizePulse,
  plot,
  notebook,
};

export type Toolbox = typeof TOOLBOX;
