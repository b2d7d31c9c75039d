import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { synthesizePulse } from '#host/audio/beacon-pulse.js';
import { sum } from '#host/base/numbers.js';
import { Random } from '#host/base/random.js';
import { Core } from '#host/dsp/core.js';
import { chamfer, opening, signedChamfer } from '#host/dsp/chamfer.js';
import { correlate } from '#host/dsp/correlate.js';
import { Mixer } from '#host/dsp/mixer.js';
import { allNear, near, nearPoint } from '../support/assert.js';
import { plainKernels } from '../support/plain/kernels.js';

const test = suite('kernels');
const core = new Core();
const { kernels } = core;
const plain = new Core(await plainKernels());
const random = new Random(7);
const noise = (length) => Array.from({ length }, () => Math.fround(random.between(-1, 1)));
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);
const BEACON = { code: 0xea28b7c5, carrier: 10_000, bitRate: 5000 };

function holding(values, length = values.length, owner = core) {
  const array = owner.floats(length);
  array.values.set(values);
  return array;
}

test('the real FFT equals the discrete Fourier transform at every size', () => {
  for (let size = 64; size <= 16_384; size *= 2) {
    const samples = noise(size);
    const spectrum = core.floats(size);
    kernels.realFft(kernels.planRealFft(size), holding(samples).pointer, spectrum.pointer);
    const transform = (bin, part) =>
      sum(samples.map((value, index) => value * part((-2 * Math.PI * bin * index) / size)));
    const bins = size <= 512 ? range(0, size / 2) : [0, 1, 5, size / 4 - 1, size / 4, size / 4 + 1, 333, size / 2 - 1];
    for (const bin of bins) {
      const at = 8 * (bin >> 2) + (bin & 3);
      near(spectrum.values[at], transform(bin, Math.cos), 1e-4, `size ${size}, real part ${bin}`);
      near(spectrum.values[at + 4], bin === 0 ? transform(size / 2, Math.cos) : transform(bin, Math.sin), 1e-4);
    }
  }
});

test('deconvolution turns a pulse and its stronger echo into two peaks at their delays', () => {
  const pulse = synthesizePulse(BEACON, 48_000);
  const sound = core.floats(4096);
  pulse.forEach((value, index) => {
    sound.values[701 + index] += value;
    sound.values[900 + index] -= 2 * value;
  });
  const [plan, spectrum, power] = [kernels.planRealFft(4096), core.floats(4096), core.floats(1024)];
  kernels.realFft(plan, sound.pointer, spectrum.pointer);
  const inverse = kernels.planInverse(plan, 48_000);
  kernels.designInverse(inverse, holding(pulse, 4096).pointer);
  kernels.deconvolve(inverse, spectrum.pointer, power.pointer, 1024);
  near(2 * kernels.firstPeak(power.pointer, 1, 1000, 0.1, 0), 701, 0.1);
  near(2 * kernels.firstPeak(power.pointer, 1, 1000, 0.9, 0), 900, 0.1);
  assert.ok(Math.max(...power.values.subarray(0, 340)) < power.values[450] / 100);
});

test('the inverse FFT turns one bin into its complex wave', () => {
  for (const [size, bin] of [
    [64, 3],
    [512, 201],
    [4096, 1365],
  ]) {
    const [spectrum, signal] = [core.floats(size), core.floats(size)];
    const at = (index) => 8 * (index >> 2) + (index & 3);
    spectrum.values[at(bin) + 4] = 1;
    kernels.inverseFft(kernels.planRealFft(size), spectrum.pointer, signal.pointer);
    for (const index of range(0, size / 2)) {
      const angle = (4 * Math.PI * bin * index) / size;
      allNear([signal.values[at(index) + 4], signal.values[at(index)]], [Math.cos(angle), Math.sin(angle)], 1e-5);
    }
  }
});

test('deconvolution equals its plain version, also where the pass band reaches the highest frequency', () => {
  for (const rate of [16_000, 44_100, 96_000]) {
    const [sound, pulse] = [noise(4096), noise(300)];
    const [ours, expected] = [core, plain].map((each) => {
      const { planRealFft, planInverse, designInverse, realFft, deconvolve } = each.kernels;
      const [plan, spectrum, power] = [planRealFft(4096), each.floats(4096), each.floats(2048)];
      const inverse = planInverse(plan, rate);
      designInverse(inverse, holding(pulse, 4096, each).pointer);
      realFft(plan, holding(sound, 4096, each).pointer, spectrum.pointer);
      deconvolve(inverse, spectrum.pointer, power.pointer, 2048);
      return power;
    });
    allNear(ours.values, expected.values, 1e-4 * Math.max(...expected.values));
  }
});

test('a spectrum is like that of its own code and unlike that of another', () => {
  const [own, other] = [BEACON.code, 0x38109746].map((code) => synthesizePulse({ ...BEACON, code }, 48_000));
  const likeness = kernels.planLikeness(kernels.planRealFft(512), 48_000);
  kernels.expectRipple(likeness, holding(own).pointer, own.length);
  const compare = (pulse) => kernels.compareRipple(likeness, holding(pulse, 512).pointer, 500, 100);
  near(compare(own.map((value) => -0.01 * value)), 1, 1e-3);
  assert.ok(compare(other) < 0.5);
});

test('the passes over samples equal their definitions at awkward lengths', () => {
  for (const count of [8, 24, 136, 1000]) {
    const [values, factors] = [noise(count), noise(count)];
    const [samples, out] = [holding(values), core.floats(count + 1)];
    assert.is(kernels.peakLevel(samples.pointer, count), Math.max(...values.map(Math.abs)));
    assert.is(
      kernels.countReaching(samples.pointer, count, 0.5),
      values.filter((value) => Math.abs(value) >= 0.5).length,
    );
    kernels.multiply(samples.pointer, holding(factors).pointer, out.pointer, count);
    allNear(
      out.values,
      values.map((value, index) => value * factors[index]),
      1e-6,
    );
    const powers = values.map((value) => value ** 2);
    kernels.envelope(holding(powers).pointer, out.pointer, count);
    allNear(
      out.values,
      powers.map((power) => Math.sqrt(power / Math.max(...powers))),
      1e-6,
    );
    const sums = core.floats(count / 2 + 1);
    kernels.pairSums(samples.pointer, sums.pointer, count);
    allNear(
      sums.values,
      range(0, count / 2 + 1).map((end) => sum(values.slice(0, 2 * end).map((value) => value ** 2))),
      1e-3,
    );
    kernels.runningSum(samples.pointer, out.pointer, count);
    allNear(
      out.values,
      range(0, count + 1).map((end) => sum(values.slice(0, end))),
      1e-4,
    );
  }
});

test('a stretch of zeros is digital silence, and a few zeros are not', () => {
  const samples = holding(noise(200));
  samples.values.fill(0, 10, 20);
  assert.is(kernels.endOfSilence(samples.pointer, 200), -1);
  samples.values.fill(0, 50, 103);
  assert.is(kernels.endOfSilence(samples.pointer, 200), 103);
});

test('edge contrast is mean power ahead over recorded mean power behind', () => {
  const power = noise(200).map((value, index) => (1 + value ** 2) * (index >= 121 ? 30 : 1));
  const [sums, contrast] = [core.floats(201), core.floats(200)];
  kernels.runningSum(holding(power).pointer, sums.pointer, 200);
  kernels.edgeContrast(sums.pointer, contrast.pointer, 61, 170, 11, 40, 3, 70, 5);
  for (const index of range(61, 170)) {
    const behind = power.slice(Math.max(70, index - 43), index - 3);
    const expected = behind.length < 5 ? 0 : sum(power.slice(index, index + 11)) / 11 / (sum(behind) / behind.length);
    near(contrast.values[index], expected, 1e-3, `contrast ${index}`);
  }
  const scores = range(61, 169).map((index) => contrast.values[index]);
  assert.is(
    kernels.strongestEdge(contrast.pointer, contrast.pointer, 61, 169),
    61 + scores.indexOf(Math.max(...scores)),
  );
  near(
    kernels.loudestStretch(sums.pointer, 5, 100, 7),
    Math.max(...range(5, 100).map((at) => sum(power.slice(at, at + 7)))),
    1e-3,
  );
});

test('the change point is where quiet noise turns loud', () => {
  const samples = holding(noise(400).map((value, index) => (index < 233 ? value / 100 : value)));
  near(kernels.changePoint(samples.pointer, 10, 50, 350, 400), 233, 1);
});

test('the change point equals its plain version, at any level and over awkward ranges', () => {
  for (const count of range(0, 200)) {
    const [edge, level] = [150 + (count % 90), 10 ** -(count % 7)];
    const values = noise(400).map((value, index) => level * (index < edge ? value / (2 + (count % 40)) : value));
    const bounds = [count % 5, 100 + (count % 3), 250 + (count % 7), 390 + (count % 9)];
    assert.is(
      kernels.changePoint(holding(values).pointer, ...bounds),
      plain.kernels.changePoint(holding(values, 400, plain).pointer, ...bounds),
    );
  }
});

test('the intake keeps samples whole across its ring, and triggers only where two channels rise', () => {
  const input = noise(3 * 1500).map((value) => value / 1000);
  const burst = (column, from) => range(from, from + 60).forEach((frame) => (input[3 * frame + column] *= 100));
  burst(0, 500);
  burst(0, 1200);
  burst(2, 1300);
  const columns = core.integers(4);
  columns.values.set([2, 0]);
  const intake = kernels.openIntake(2, columns.pointer, 48_000, 48, 1024);
  kernels.takeSamples(intake, holding(input).pointer, 1500, 3, 1);
  assert.is(10 + kernels.findTrigger(intake, 10, 18, 3), 1200 / 48);
  assert.equal(
    [6, 7].map((count) => kernels.findRise(intake, 21, count, 2, false)),
    [-1, 6],
  );
  allNear(
    core.view(kernels.recentSamples(intake, 0, false, 1000, 100), 100),
    range(1000, 1100).map((frame) => input[3 * frame + 2]),
    1e-7,
  );
});

/** Takes `input` in two runs of awkward length, on the core and on its plain version. */
function bothIntakes(input, channels, columns, rate, read) {
  return [core, plain].map((each) => {
    const table = each.integers(columns.length);
    table.values.set(columns);
    const intake = each.kernels.openIntake(columns.length, table.pointer, rate, 48, 2048);
    const { pointer } = holding(input, input.length, each);
    each.kernels.takeSamples(intake, pointer, 76, channels, 0.5);
    each.kernels.takeSamples(intake, pointer + 4 * channels * 76, input.length / channels - 76, channels, 0.5);
    return read(each, intake);
  });
}

/** Alone, four side by side, and both kinds in one. */
const COLUMNS = [[1], [0, 1, 2, 3], [9, 1, 2, 3, 4, 0], [1, 2, 3, 4, 5, 6, 7, 8, 9], [3, 2, 1, 0]];

test('the filter equals two plain Butterworth sections at every rate, also across runs and beside broken samples', () => {
  for (const rate of [16_000, 44_100, 192_000])
    for (const columns of COLUMNS) {
      const input = noise(10 * 1000).map((value, index) => (index === 501 ? NaN : value + Math.sin(index / 1500)));
      const [ours, expected] = bothIntakes(input, 10, columns, rate, (each, intake) =>
        columns.flatMap((_, microphone) =>
          [true, false].flatMap((filtered) => [
            ...each.view(each.kernels.recentSamples(intake, microphone, filtered, 0, 1000), 1000),
          ]),
        ),
      );
      allNear(ours, expected, 1e-4);
    }
});

test('rises, steep rises and the loudest frames equal their plain versions', () => {
  const gain = (frame, column) => (frame > 1300 + 20 * column ? 20 : frame > 700 + 30 * column ? 2.2 : 1);
  const input = noise(10 * 1920).map((value, index) => (value * gain(Math.floor(index / 10), index % 10)) / 20);
  for (const columns of COLUMNS) {
    const [ours, expected] = bothIntakes(input, 10, columns, 48_000, (each, intake) => {
      const loudest = each.floats(columns.length + 3);
      each.kernels.loudestFrames(intake, 3, 27, loudest.pointer);
      const rises = [0, 11].flatMap((first) =>
        [false, true].map((steep) => each.kernels.findRise(intake, first, 40 - first, columns.length, steep)),
      );
      return [...rises, ...loudest.values.subarray(0, columns.length)];
    });
    allNear(ours, expected, 1e-4);
    assert.ok(
      ours[0] === 0 && ours[1] > 26 && ours[2] < ours[3],
      'the start of the stream is a rise, but no steep one',
    );
  }
});

test('the search finds any position from exact ranges, and ignores unused microphones', () => {
  const microphones = [
    [0, 0, 24],
    [0, 460, 24],
    [460, 460, 24],
    [460, 0, 24],
    [0, 230, 54],
    [200, 200, 200],
  ];
  const search = kernels.planSearch(holding(microphones.flat()).pointer, 6, -100, -100, 560, 560);
  const result = core.doubles(7);
  for (let trial = 0; trial < 300; trial++) {
    const place = { x: random.between(0, 460), y: random.between(0, 460) };
    const ranges = microphones.map(([x, y, z]) => 77 + Math.hypot(x - place.x, y - place.y, z));
    kernels.solve(search, holding(ranges.with(5, 9999)).pointer, 0b11111, result.pointer);
    const [x, y, offset, misfit] = result.values;
    nearPoint({ x, y }, place, 0.02);
    allNear([offset, misfit], [77, 0], 0.02);
  }
});

test('the direct correlation is its sum at every lag, also past the end of the sound', () => {
  for (const [length, patternLength, lags] of [
    [200, 90, 33],
    [5, 9, 1],
    [40, 40, 40],
    [70, 3, 16],
  ]) {
    const [sound, pattern] = [length, patternLength].map((count) => Float32Array.from(noise(count)));
    const expected = range(0, lags).map((lag) => sum(pattern.map((value, at) => value * (sound[at + lag] ?? 0))));
    allNear(correlate(sound, pattern, lags), expected, 1e-4);
  }
});

const GRIDS = [
  [1, 1],
  [1, 9],
  [7, 1],
  [13, 6],
  [16, 11],
  [30, 41],
  [5, 3],
].map(([columns, rows]) => ({ columns, rows, cell: 5 }));

const marksOn = ({ columns, rows }, mark, chance) =>
  Uint8Array.from({ length: columns * rows }, () => (random.chance(chance) ? mark : 0));

function plainChamfer({ columns, cell }, marks, mark) {
  const steps = (a, b) => {
    const [dx, dy] = [Math.abs((a % columns) - (b % columns)), Math.abs(((a / columns) | 0) - ((b / columns) | 0))];
    return Math.max(dx, dy) + (Math.SQRT2 - 1) * Math.min(dx, dy);
  };
  const marked = range(0, marks.length).filter((index) => marks[index] === mark);
  return range(0, marks.length).map((index) => Math.min(1e4, ...marked.map((other) => cell * steps(index, other))));
}

test('the chamfer distance is that of the shortest way in straight and diagonal steps, on grids of any shape', () => {
  for (const grid of GRIDS) {
    const marks = marksOn(grid, 2, 0.03);
    for (const mark of [0, 1, 2]) allNear(chamfer(grid, marks, mark), plainChamfer(grid, marks, mark), 1e-3);
  }
});

test('the signed distance goes to the edge of the marked cells, and is negative inside them', () => {
  for (const [index, grid] of GRIDS.entries()) {
    const marks = marksOn(grid, 1, index % 2 === 0 ? 0.8 : 0.1);
    const [outside, inside] = [1, 0].map((mark) => plainChamfer(grid, marks, mark));
    const expected = outside.map((distance, at) => (marks[at] ? 2.5 - inside[at] : distance - 2.5));
    allNear(signedChamfer(grid, marks), expected, 1e-3);
  }
});

test('an opening keeps the cells that a disc can cover without a marked cell or a barred centre', () => {
  for (const grid of GRIDS) {
    const [marks, barred] = [marksOn(grid, 2, 0.08), marksOn(grid, 1, 0.4)];
    const centres = plainChamfer(grid, marks, 2).map((depth, index) => Number(depth >= 11 && !barred[index]));
    const expected = plainChamfer(grid, centres, 1).map((away) => Number(away < 11));
    allNear(opening(grid, marks, 2, 11, barred), expected, 0);
  }
});

test('the mixer adds plain and stretched sounds across the end of its ring, and gives each sample once', () => {
  for (const [length, step] of [
    [3, 0.9],
    [50, 4.03],
    [61, 1],
    [59, 3.97],
    [60, 1.04],
    [62, 0.985],
  ]) {
    const [sound, hiss, block] = [
      Float32Array.from(noise(length)),
      Float32Array.from(noise(99)),
      new Float32Array(3 * 63),
    ];
    const mixer = new Mixer(2, 64, hiss);
    mixer.load(sound);
    mixer.add(0, 123, 0.5);
    mixer.addStretched(1, 123, 2, 0.3, step);
    const routes = [
      { column: 2, gain: 1, noiseOffset: 0 },
      { column: 0, gain: 3, noiseOffset: 7 },
    ];
    const between = (at) => (at < length - 1 ? sound[at | 0] + (at % 1) * (sound[(at | 0) + 1] - sound[at | 0]) : 0);
    for (const share of [1, 0]) {
      mixer.drain(123, block, 3, routes);
      const expected = range(0, 63).flatMap((frame) => [
        3 * (share * 2 * between(0.3 + frame * step) + hiss[7 + frame]),
        0,
        share * 0.5 * (sound[frame] ?? 0) + hiss[frame],
      ]);
      allNear(block, expected, 1e-4);
    }
  }
});

test.run();
