import fc from 'fast-check';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { Random } from '#host/base/random.js';
import { parseConfig } from '#host/config/load.js';
import { Core } from '#host/dsp/core.js';
import { Intake } from '#host/locate/detection/intake.js';
import { PulseDetector } from '#host/locate/detection/pulse-detector.js';
import { Pipeline } from '#host/locate/pipeline.js';
import { planSpans } from '#host/locate/detection/spans.js';
import { synthesizePulse } from '#host/audio/beacon-pulse.js';
import { near, nearPoint } from '../support/assert.js';
import { fileWith, wavBytes } from '../support/files.js';
import { addPulse, clap, mapChannel, pulsesIn, silence } from '../support/sound.js';

const test = suite('pipeline');
const known = parseConfig({ beacon: { code: '0xEA28B7C5' } });
const unknown = parseConfig({});
const HERE = { x: 120, y: 310 };
const THERE = { x: 350, y: 90 };
const places = fc.record({ x: fc.integer({ min: 0, max: 460 }), y: fc.integer({ min: 0, max: 460 }) });
const seeds = fc.nat();
const holds = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: 2, numRuns });
const onePulse = (config, place, options = {}) =>
  addPulse(silence(config, 0.12, options), config, place, 0.04, { beacon: known.beacon, ...options });

function onlyFix(recording, config) {
  const pulses = pulsesIn(recording, config);
  assert.equal(
    pulses.map(({ ok, reason }) => reason ?? ok),
    [true],
  );
  return pulses[0];
}

test('a pulse among stronger echoes gives one fix, stamped with its emission', () => {
  holds(60, places, seeds, fc.constantFrom(known, unknown), (place, seed, config) => {
    const fix = onlyFix(onePulse(config, place, { echoes: 6, seed }), config);
    nearPoint(fix, place, 3);
    near(fix.time, 0.04, 2e-4);
    assert.is(fix.recognized, config === known);
  });
});

test('live, a fix comes within 6 ms of the end of its pulse, and is the same however the sound is cut', () => {
  holds(20, places, seeds, (place, seed) => {
    const recording = onePulse(known, place, { echoes: 6, seed });
    const [pipeline, step] = [new Pipeline(known, recording, { live: true }), 7 + (seed % 200)];
    let [taken, fix] = [0];
    while (!fix && taken < recording.samples.length)
      [fix] = pipeline.push(recording.samples.subarray(taken, (taken += step)));
    const end = Math.max(...fix.microphones.map(({ arrival }) => arrival)) + 0.0064;
    assert.ok(taken / recording.channels / recording.rate < end + 0.006);
    assert.equal(pulsesIn(recording, known, { live: true }), [fix]);
  });
});

test('live, a faint noise just before a pulse does not hold up its fix', () => {
  holds(20, places, seeds, (place, seed) => {
    const recording = addPulse(silence(known, 0.2, { seed }), known, place, 0.1, { echoes: 6, seed });
    const first = 5 * (4800 - 48 * (1 + (seed % 20)));
    for (let index = first; index < first + 5 * 96; index++) recording.samples[index] *= 2.5;
    const pipeline = new Pipeline(known, recording, { live: true });
    let [taken, fix] = [0];
    while (!fix && taken < recording.samples.length)
      [fix] = pipeline.push(recording.samples.subarray(taken, (taken += 240)));
    assert.ok(taken / 5 / 48_000 < Math.max(...fix.microphones.map(({ arrival }) => arrival)) + 0.0064 + 0.006);
    assert.equal(pulsesIn(recording, known, { live: true }), [fix]);
  });
});

test('a beacon that is suddenly much fainter is still heard', () => {
  const recording = silence(known, 0.3);
  addPulse(recording, known, HERE, 0.03);
  addPulse(recording, known, HERE, 0.13, { sound: synthesizePulse(known.beacon, 48_000).map((value) => value / 10) });
  for (const live of [false, true]) assert.is(pulsesIn(recording, known, { live }).filter(({ ok }) => ok).length, 2);
});

test('live, the responses peak at the arrivals', () => {
  const [{ responses, microphones }] = pulsesIn(onePulse(known, HERE), known, { live: true, responses: true });
  responses.envelopes.forEach((envelope, index) => {
    const peak = responses.start + responses.step * envelope.indexOf(Math.max(...envelope));
    assert.ok(Math.abs(peak - microphones[index].arrival) < 2 * responses.step);
  });
});

test('a known pulse is timed between samples', () => {
  holds(20, places, (place) => nearPoint(onlyFix(onePulse(known, place), known), place, 0.3));
});

test('any ring of 4 to 16 microphones works, with heights, temperature and channels in any order', () => {
  holds(26, fc.integer({ min: 4, max: 16 }), seeds, (count, seed) => {
    const random = new Random(seed);
    const microphones = Array.from({ length: count }, (_, index) => {
      const angle = (2 * Math.PI * (index + random.between(0, 0.3))) / count;
      return {
        channel: count + 1 - index,
        x: 400 + 400 * Math.cos(angle),
        y: 300 + 300 * Math.sin(angle),
        z: random.between(0, 200),
      };
    });
    const field = { width: 800, length: 600, temperature: random.between(0, 40) };
    const config = parseConfig({ field, microphones, beacon: { code: 'EA28B7C5', height: random.between(0, 60) } });
    const place = { x: random.between(250, 550), y: random.between(200, 400) };
    nearPoint(onlyFix(onePulse(config, place, { echoes: 3, seed }), config), place, 1.5);
  });
});

test('every sample rate from 16 to 192 kHz works', () => {
  for (const rate of [16_000, 22_050, 44_100, 96_000, 192_000])
    nearPoint(onlyFix(onePulse(known, HERE, { rate }), known), HERE, 3);
});

test('slow and periodic codes work', () => {
  for (const beacon of [
    { code: 'AA55AA55', carrier: 15_000 },
    { code: '92340F0F', carrier: 5000, bitRate: 1000 },
  ]) {
    const config = parseConfig({ beacon });
    nearPoint(onlyFix(onePulse(config, HERE, { beacon: config.beacon, echoes: 4 }), config), HERE, 3);
  }
});

test('the result does not depend on how the samples are cut into blocks', () => {
  const recording = silence(known, 0.3);
  for (const time of [0.01, 0.2, 0.27]) addPulse(recording, known, HERE, time, { echoes: 4 });
  addPulse(recording, known, THERE, 0.11, { sound: clap(48_000, 1) });
  const whole = pulsesIn(recording, known);
  assert.equal(
    whole.map(({ ok }) => ok),
    [true, false, true, true],
  );
  holds(15, fc.array(fc.integer({ min: 1, max: 20_000 }), { minLength: 1, maxLength: 5 }), (sizes) => {
    const pipeline = new Pipeline(known, recording);
    const pulses = [];
    for (let start = 0, turn = 0; start < recording.samples.length; turn++) {
      pulses.push(...pipeline.push(recording.samples.subarray(start, (start += sizes[turn % sizes.length]))));
    }
    assert.equal([...pulses, ...pipeline.finish()], whole);
  });
});

test('a clap and another beacon are refused, and placed', () => {
  for (const options of [
    { sound: clap(48_000, 3) },
    { beacon: { code: 0x38109746, carrier: 10_000, bitRate: 5000 } },
  ]) {
    const pulses = pulsesIn(onePulse(known, THERE, options), known);
    assert.equal(
      pulses.map(({ cause }) => cause),
      ['foreign'],
    );
    assert.match(pulses[0].reason, 'does not match beacon code 0xEA28B7C5');
    nearPoint(pulses[0].stranger, THERE, 3);
  }
});

test('three microphones give no position', () => {
  const recording = [2, 4].reduce((sound, channel) => mapChannel(sound, channel, () => 0), onePulse(known, HERE));
  const [pulse] = pulsesIn(recording, known);
  assert.is(pulse.cause, 'too-few');
  assert.equal(
    pulse.microphones.map(({ state }) => state),
    ['used', 'silent', 'used', 'silent', 'used'],
  );
});

test('a delay longer than the distance between microphones allows is left out', () => {
  const moved = { ...known, microphones: known.microphones.with(4, { channel: 5, x: -450, y: 230, z: 80 }) };
  const fix = onlyFix(onePulse(moved, { x: 40, y: 100 }), known);
  nearPoint(fix, { x: 40, y: 100 }, 2);
  assert.is(fix.microphones[4].state, 'outlier');
});

test('a beacon well outside the field is refused', () => {
  assert.equal(
    pulsesIn(onePulse(known, { x: 230, y: 545 }), known).map(({ cause }) => cause),
    ['outside'],
  );
});

test('sound that is switched on after zeros is no pulse, and broken samples harm nothing', () => {
  const recording = addPulse(silence(unknown, 0.2), unknown, HERE, 0.12, known);
  recording.samples.fill(0, 0, 5 * 2000);
  recording.samples.set([NaN, Infinity], 5 * 3000);
  nearPoint(onlyFix(recording, unknown), HERE, 2);
});

test('a reference is found in an uncut recording at another rate', () => {
  const uncut = silence(known, 0.5, { rate: 44_100 });
  for (const time of [-0.003, 0.2, 0.4]) addPulse(uncut, known, { x: 455, y: 455 }, time);
  const config = parseConfig({ beacon: { reference: fileWith('reference.wav', wavBytes(uncut)) } });
  const fix = onlyFix(onePulse(config, HERE, { echoes: 4 }), config);
  assert.ok(fix.recognized);
  nearPoint(fix, HERE, 1);
});

test('the core allocates nothing per pulse', () => {
  const core = new Core();
  const spans = planSpans(known, 48_000, 0.0064);
  const intake = new Intake(core, spans, known.microphones, 5);
  const judge = new PulseDetector(core, known, spans, [synthesizePulse(known.beacon, 48_000)], false);
  const { samples } = onePulse(known, HERE);
  const marks = [core.kernels.allocate(0), core.kernels.allocate(0)];
  for (const start of [0, 10_000]) intake.take(samples.subarray(start, start + 10_000));
  intake.skipTo(1500);
  assert.ok(judge.examine(intake, intake.nextTrigger(), false).pulse.ok);
  assert.ok(core.kernels.allocate(0) - marks[1] <= marks[1] - marks[0] + 64);
});

test.run();
