/** The kernels that run along time: assembly/samples.ts and assembly/peaks.ts. */
export function timeKernels(heap) {
  return {
    peakLevel(samples, count) {
      const { floats } = heap;
      let peak = 0;
      for (let at = samples >> 2, end = at + count; at < end; at++)
        if (Math.abs(floats[at]) > peak) peak = Math.abs(floats[at]);
      return peak;
    },
    countReaching(samples, count, level) {
      const { floats } = heap;
      let reached = 0;
      for (let at = samples >> 2, end = at + count; at < end; at++) if (Math.abs(floats[at]) >= level) reached++;
      return reached;
    },
    endOfSilence(samples, count) {
      const [{ floats }, first] = [heap, samples >> 2];
      let end = -1;
      for (let index = 0, zeros = 0; index < count; index++) {
        if (floats[first + index] !== 0 && zeros >= 32) end = index;
        zeros = floats[first + index] === 0 ? zeros + 1 : 0;
      }
      return end;
    },
    multiply(samples, factors, to, count) {
      const { floats } = heap;
      for (let index = 0; index < count; index++)
        floats[(to >> 2) + index] = floats[(samples >> 2) + index] * floats[(factors >> 2) + index];
    },
    envelope(power, to, count) {
      const { floats } = heap;
      let highest = 1e-20;
      for (let index = 0; index < count; index++) highest = Math.max(highest, floats[(power >> 2) + index]);
      for (let index = 0; index < count; index++)
        floats[(to >> 2) + index] = Math.sqrt(floats[(power >> 2) + index] / highest);
    },
    pairSums(samples, sums, count) {
      const { floats } = heap;
      floats[sums >> 2] = 0;
      for (let pair = 0, at = samples >> 2, sum = 0; pair < count / 2; pair++, at += 2)
        floats[(sums >> 2) + pair + 1] = sum += floats[at] * floats[at] + floats[at + 1] * floats[at + 1];
    },
    runningSum(values, sums, count) {
      const { floats } = heap;
      floats[sums >> 2] = 0;
      for (let index = 0, sum = 0; index < count; index++)
        floats[(sums >> 2) + index + 1] = sum += floats[(values >> 2) + index];
    },
    edgeContrast(sums, contrast, from, to, after, before, guard, known, least) {
      const [{ floats }, first] = [heap, sums >> 2];
      for (let index = from; index < to; index++) {
        const length = Math.min(before, index - guard - known);
        const upTo = floats[first + index - guard];
        const ahead = floats[first + index + after] - floats[first + index];
        const behind = length < least ? Infinity : upTo - floats[first + index - guard - length];
        floats[(contrast >> 2) + index] = (ahead * length) / ((behind + (upTo + ahead) * 1e-6 + 1e-20) * after);
      }
    },
    strongestEdge(primary, support, from, to) {
      const { floats } = heap;
      let best = from;
      for (let index = from, highest = -1; index < from + 4 * Math.ceil((to - from) / 4); index++) {
        const own = floats[(primary >> 2) + index];
        const score = own * Math.min(own, floats[(support >> 2) + index]);
        if (score <= highest) continue;
        highest = score;
        best = index;
      }
      return best;
    },
    loudestStretch(sums, from, to, length) {
      const { floats } = heap;
      let loudest = 0;
      for (let at = (sums >> 2) + from; at < (sums >> 2) + to; at++)
        loudest = Math.max(loudest, floats[at + length] - floats[at]);
      return loudest;
    },
    firstPeak(power, from, to, share, floor) {
      const values = heap.floats.subarray(power >> 2);
      let highest = 0;
      for (let index = from; index < to; index++) highest = Math.max(highest, values[index]);
      const threshold = Math.min(highest, Math.max(floor, share * highest));
      let peak = from;
      while (peak < to - 1 && (values[peak] < threshold || values[peak + 1] > values[peak])) peak++;
      const [left, centre, right] = [-1, 0, 1].map((offset) => Math.sqrt(values[peak + offset]));
      const curvature = left - 2 * centre + right;
      return peak + (curvature < 0 ? Math.max(-0.5, Math.min(0.5, (0.5 * (left - right)) / curvature)) : 0);
    },
    changePoint(samples, start, from, to, end) {
      const values = heap.floats.subarray(samples >> 2);
      let total = 0;
      for (let index = start; index < end; index++) total += values[index] * values[index];
      const floor = (1e-5 * total) / (end - start) + 1e-30;
      let best = from;
      for (let index = start, quiet = 0, lowest = Infinity; index < to; quiet += values[index] * values[index++]) {
        if (index < from) continue;
        const criterion =
          (index - start) * Math.log(quiet / (index - start) + floor) +
          (end - index) * Math.log((total - quiet) / (end - index) + floor);
        if (criterion >= lowest) continue;
        lowest = criterion;
        best = index;
      }
      return best;
    },
  };
}
