function butterworth(cutoff, highPass) {
  const k = Math.tan(Math.PI * cutoff);
  const norm = 1 / (1 + Math.SQRT2 * k + k * k);
  return { gain: highPass ? norm : k * k * norm, a1: 2 * (k * k - 1) * norm, a2: (1 - Math.SQRT2 * k + k * k) * norm };
}

function filter({ low, high, position }, microphone, floats, first, count, channels, scale) {
  const { raw, filtered, state } = microphone;
  let low1 = state[0],
    low2 = state[1],
    high1 = state[2],
    high2 = state[3],
    energy = state[4];
  for (let index = 0; index < count; index++) {
    const value = scale * floats[first + index * channels];
    const sample = Math.abs(value) < 1e10 ? value : 0;
    const lowIn = low.gain * (sample + 1e-12);
    const lowOut = lowIn + low1;
    low1 = 2 * lowIn + low2 - low.a1 * lowOut;
    low2 = lowIn - low.a2 * lowOut;
    const highIn = high.gain * lowOut;
    const highOut = highIn + high1;
    high1 = high2 - 2 * highIn - high.a1 * highOut;
    high2 = highIn - high.a2 * highOut;
    const audible = highOut + 1e-12;
    energy += audible * audible;
    floats[raw + position + index] = sample;
    floats[filtered + position + index] = audible;
  }
  ((state[0] = low1), (state[1] = low2), (state[2] = high1), (state[3] = high2), (state[4] = energy));
}

/** A microphone rises where its last 2 frames are 2.5 times as loud as the 8 before them, and steeply at 10 times. */
function closeFrame(intake) {
  const { frame, ringSize } = intake;
  const recorded = Math.max(0, Math.min(8, ++intake.closed - 2));
  let risen = 0,
    steep = 0;
  intake.microphones.forEach(({ state, energies }, index) => {
    energies[frame] = state[4];
    state[4] = 0;
    let recent = 0,
      background = 1e-18;
    for (let age = 0; age < 2; age++) recent += energies[(frame - age) & (ringSize - 1)];
    for (let age = 2; age < 10; age++) background += energies[(frame - age) & (ringSize - 1)];
    if (recent / 2 > (2.5 * background) / 8) risen |= 1 << index;
    if (recent / 2 > (10 * background) / recorded) steep |= 1 << index;
  });
  intake.rises[frame] = risen;
  intake.steepRises[frame] = steep;
  intake.frame = (frame + 1) % ringSize;
  intake.fill = 0;
}

function findRise({ rises, steepRises, ringSize }, first, count, microphones, steep) {
  for (let offset = 0, risen = 0, found = 0; offset < count; offset++) {
    const now = (steep ? steepRises : rises)[(first + offset) % ringSize];
    for (let fresh = now & ~risen; fresh !== 0; fresh &= fresh - 1) found++;
    risen |= now;
    if (found >= microphones) return offset;
  }
  return -1;
}

export function intakeKernels(heap) {
  return {
    findRise,
    openIntake: (count, columns, rate, frameLength, ringSize) => ({
      microphones: Array.from(new Int32Array(heap.buffer, columns, count), (column) => ({
        column,
        raw: heap.allocate(8 * ringSize) >> 2,
        filtered: heap.allocate(8 * ringSize) >> 2,
        state: new Float64Array(5),
        energies: new Float64Array(ringSize),
      })),
      low: butterworth(Math.min(14_000 / rate, 0.45), false),
      high: butterworth(Math.min(4000 / rate, 0.15), true),
      rises: new Int32Array(ringSize),
      steepRises: new Int32Array(ringSize),
      frameLength,
      ringSize,
      position: 0,
      frame: 0,
      fill: 0,
      closed: 0,
    }),
    takeSamples(intake, input, count, channels, scale) {
      for (let done = 0; done < count;) {
        const run = Math.min(count - done, intake.frameLength - intake.fill, intake.ringSize - intake.position);
        for (const microphone of intake.microphones)
          filter(
            intake,
            microphone,
            heap.floats,
            (input >> 2) + done * channels + microphone.column,
            run,
            channels,
            scale,
          );
        done += run;
        intake.position = (intake.position + run) % intake.ringSize;
        intake.fill += run;
        if (intake.fill === intake.frameLength) closeFrame(intake);
      }
    },
    findTrigger(intake, first, count, spread) {
      for (let offset = 0; offset < count; offset++) {
        const rises = intake.rises[(first + offset) % intake.ringSize] !== 0;
        if (rises && findRise(intake, first + offset, spread + 1, 2) >= 0) return offset;
      }
      return -1;
    },
    loudestFrames({ microphones, ringSize }, first, count, to) {
      microphones.forEach(({ energies }, index) => {
        let loudest = 0;
        for (let offset = 0; offset < count; offset++)
          loudest = Math.max(loudest, energies[(first + offset) % ringSize]);
        heap.floats[(to >> 2) + index] = loudest;
      });
    },
    recentSamples({ microphones, ringSize }, microphone, filtered, first, count) {
      const ring = microphones[microphone][filtered ? 'filtered' : 'raw'];
      heap.floats.copyWithin(ring + ringSize, ring, ring + Math.max(0, first + count - ringSize));
      return 4 * (ring + first);
    },
  };
}
