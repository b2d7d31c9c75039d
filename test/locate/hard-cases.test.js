import { join } from 'node:path';
import fc from 'fast-check';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { synthesizePulse } from '#host/audio/beacon-pulse.js';
import { distance } from '#host/base/geometry.js';
import { mean } from '#host/base/numbers.js';
import { parseConfig } from '#host/config/load.js';
import { readWav } from '#host/formats/wav-reader.js';
import { locateFile } from '#host/locate/recordings/file.js';
import { nearPoint } from '../support/assert.js';
import { delayed, locateSound as locate, withoutCode } from '../support/damage.js';
import { cleanSets, hardSets, recordingSet, withRecordings } from '../support/recordings.js';
import { addPulse, clap, silence } from '../support/sound.js';
import { simulate } from '../support/virtual.js';

const test = suite('hard cases');
const real = withRecordings(test);
const HERE = { x: 120, y: 310 };
const fixesOf = ({ pulses }) => pulses.filter(({ ok }) => ok);

test('any carrier, bit rate, start phase and sign is recognized, also alone in a file that begins 2 ms before it', () => {
  const settings = fc.record({
    bitRate: fc.integer({ min: 500, max: 5000 }),
    above: fc.integer({ min: 1, max: 15_000 }),
  });
  const draws = [settings, fc.integer({ min: 0, max: 99 }), fc.constantFrom(1, -1), fc.nat()];
  const holds = ({ bitRate, above }, phase, sign, seed) => {
    const config = parseConfig({ beacon: { code: 'A3382427', carrier: Math.max(2000, bitRate + above), bitRate } });
    const sound = synthesizePulse(config.beacon, 48_000, phase / 100).map((value) => sign * value);
    const recording = addPulse(silence(config, 0.02 + 32 / bitRate), config, HERE, -0.0024, { sound, echoes: 3, seed });
    const summary = locate(recording, config);
    nearPoint(summary, HERE, 5);
    assert.ok(summary.pulses[0].recognized);
  };
  fc.assert(fc.property(...draws, holds), { seed: 1, numRuns: 60 });
});

test('the simulated beacon changes shape from pulse to pulse, and is located in each', () =>
  simulate({ settings: { beacon: { code: 'A3382427', carrier: 7000 } } }, async ({ kitt, world }) => {
    const [shapes, play] = [new Set(), world.room.play.bind(world.room)];
    world.room.play = (voice, ...rest) => shapes.add(voice) && play(voice, ...rest);
    await kitt.place(150, 200, 90);
    assert.ok((await kitt.latency(1.5)).fixes >= 14);
    assert.is(shapes.size, 5);
  }));

test('with no code, claps give no position, even from one place and beside only two pulses', () => {
  const config = parseConfig({});
  const recording = silence(config, 1.5);
  [0.3, 0.62, 0.97, 1.26].forEach((time, seed) =>
    addPulse(recording, config, { x: 400, y: 60 }, time, {
      sound: clap(48_000, seed).map((value, at) => value * Math.exp(-at / 100)),
    }),
  );
  assert.match(locate(recording, config).reason, /such as a clap/);
  for (const time of [0.1, 0.8])
    addPulse(recording, config, HERE, time, { beacon: { code: 0xea28b7c5, carrier: 10_000, bitRate: 5000 } });
  nearPoint(locate(recording, config), HERE, 3);
});

test('a step on all channels at once is refused as such', () => {
  const config = parseConfig({});
  const recording = silence(config, 0.4);
  const samples = recording.samples.map((value, at) => value + 0.01 * (Math.floor(at / 5 / 4096) % 2));
  assert.match(locate({ ...recording, samples }, config).reason, /two buffers were joined/);
});

real('the hard sets are located, no pulse is far off, and sigma covers the measured errors', () => {
  const scored = (sets) =>
    sets.flatMap(({ config, files }) =>
      files.map((truth) => ({ truth, summary: locateFile({ path: truth.path, config }) })),
    );
  const hard = scored(hardSets());
  assert.ok(hard.filter(({ truth, summary }) => distance(truth, summary) <= 30).length >= hard.length - 1);
  for (const { truth, summary } of hard) {
    for (const fix of fixesOf(summary)) nearPoint(fix, truth, 35, truth.path);
    if (/corner|000/.test(truth.path)) assert.is(fixesOf(summary).length, summary.pulses.length, truth.path);
  }
  const measured = [...hard, ...scored(cleanSets())].filter(({ truth }) => truth.measured);
  assert.ok(mean(measured.map(({ truth, summary }) => Number(distance(truth, summary) <= 2 * summary.sigma))) > 0.93);
});

real('a train with another code gives no fix, but its place and its real settings', () => {
  const [truth] = recordingSet('2023-other-code').files;
  const { ok, reason, heard } = locateFile({ path: truth.path, config: recordingSet('2023').config });
  assert.equal([ok, heard.beacon], [false, { code: '0xAC3F924F', carrier: 6000, bitRate: 2000, repetition: 64 }]);
  assert.match(reason, /does not match beacon code 0xEB3A994F.*"code": "0xAC3F924F"/);
  nearPoint(heard, truth, 15);
});

real('overlapping pulses with no code are located, or the cause is named', () => {
  const [{ config, files }, older] = ['2023', '2017-overlapping'].map(recordingSet);
  nearPoint(locateFile({ path: files[0].path, config: withoutCode(config) }), files[0], 15);
  const summary = locateFile({ path: older.files[0].path, config: withoutCode(older.config) });
  assert.ok(
    summary.ok ? distance(summary, older.files[0]) < 30 : /30 pulses a second, each runs into/.test(summary.reason),
  );
});

real('two far microphones whose echo is five times louder than the direct sound are timed anew', () => {
  const { config, folder } = recordingSet('2022-june');
  const recording = readWav(join(folder, 'x240_y300.wav'));
  const far = config.microphones.filter(({ x, y }) => y === 0 && x !== 240).map(({ channel }) => channel);
  nearPoint(locate(delayed(recording, far, 0.0023, 0.2), config), { x: 240, y: 300 }, 10);
  assert.match(locate(delayed(recording, far, 0.0023), config).reason, /contradict each other/);
});

test.run();
