// What the host calls; host/dsp/core.ts holds the matching types.

export { castBeams } from './beams';
export { chamfer, markNear, signDistances } from './chamfer';
export { correlate } from './correlate';
export { deconvolve, designInverse, planInverse } from './deconvolve';
export { findRise, findTrigger, loudestFrames, openIntake, recentSamples, takeSamples } from './intake';
export { compareRipple, expectRipple, planLikeness } from './likeness';
export { allocate } from './memory';
export { drainMix, mixInto, mixStretched } from './mixing';
export { changePoint, edgeContrast, firstPeak, loudestStretch, strongestEdge } from './peaks';
export { inverseFft, planRealFft, realFft } from './real-fft';
export { countReaching, endOfSilence, envelope, multiply, pairSums, peakLevel, runningSum } from './samples';
export { placeMicrophones, planSearch, solve } from './search';
