// The package's whole public interface; docs/library.md describes it.

export { type Car, connectCar } from './api/car.js';
export { createLocalizer, type Localizer, locate, locateTakes } from './api/localizer.js';
export { openStation, type Kitt, type Station, type StationOptions } from './api/station.js';
export { InputError, JobError } from './base/errors.js';
export { loadConfig, parseConfig } from './config/load.js';
export type { Config } from './config/schema.js';
export type { RobotCommands } from './fast-robots/commands/index.js';
export type { Fix, Pulse, Refusal } from './locate/pulse.js';
export type { Summary } from './locate/summary.js';
export { controller, localizer, planner } from './parts/built-in.js';
export type {
  ControllerInput,
  ControllerResult,
  LocalizerInput,
  LocalizerResult,
  Place,
  PlannerInput,
  PlannerResult,
} from './parts/types.js';
export type { Example, Spot, Task } from './station/task.js';
export type { Complex } from './dsp/fourier.js';
export { deconvolve, type DeconvolveOptions } from './toolbox/deconvolve.js';
export { type FigurePanel, type Notebook, notebook, type NotebookOptions } from './toolbox/notebook.js';
export { findPeaks, type Peak, type PeakOptions } from './toolbox/peaks.js';
export { plot, type PlotData, type PlotOptions } from './toolbox/plot.js';
export { type BeaconCode, readRecording, type Sound, synthesizePulse } from './toolbox/sounds.js';
export { searchTdoa, type TdoaFit, type TdoaInput } from './toolbox/tdoa.js';
export { crossCorrelate, fft, ifft } from './toolbox/transforms.js';
