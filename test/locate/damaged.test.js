import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { distance } from '#host/base/geometry.js';
import { Random } from '#host/base/random.js';
import { parseConfig } from '#host/config/load.js';
import { readWav } from '#host/formats/wav-reader.js';
import { locateFile } from '#host/locate/recordings/file.js';
import { fails, nearPoint } from '../support/assert.js';
import { DAMAGES, delayed, joined, locateAsFile, locateSound, sweep, withoutCode } from '../support/damage.js';
import { fileWith, wavBytes } from '../support/files.js';
import { recordingSet, withRecordings } from '../support/recordings.js';
import { addPulse, mapChannel, silence, standingAt } from '../support/sound.js';
import { simulate } from '../support/virtual.js';

const test = suite('damaged recordings');
const real = withRecordings(test);
const BEACON = { code: 'EA28B7C5' };

/** Channel i gets the sound of channel `sources[i]`, times `gains[i]`. */
function copied(sound, sources, gains = []) {
  const { samples, channels } = sound;
  const sample = (at, channel) => samples[at - channel + sources[channel] - 1] * (gains[channel] ?? 1);
  return { ...sound, samples: samples.map((_, at) => sample(at, at % channels)) };
}
const inSixteenBits = (sound) => ({
  ...sound,
  samples: sound.samples.map((each) => Math.round(each * 2 ** 15) / 2 ** 15),
});
const reasonOf = (sound, config) => locateFile({ path: fileWith('a.wav', wavBytes(sound)), config }).reason;

function june(file = 'x120_y100.wav') {
  const { config, folder } = recordingSet('2022-june');
  return { config, sound: readWav(join(folder, file)) };
}

// `npm run bench -- accuracy` sweeps all the sets.
for (const [name, damage, sets] of [
  ['two far microphones on an echo', DAMAGES.echo(0.0023, 0.1), ['2018', '2019']],
  ['two far microphones with no direct sound', DAMAGES.echo(0.0023, 0), ['2018', '2021']],
  ['a channel that lags by 4 ms', DAMAGES.late(0.004), ['2018', '2021']],
])
  real(`${name}: the right position or none`, () => {
    const wrong = sweep(sets.map(recordingSet), damage, locateSound).filter(({ isWrong }) => isWrong);
    assert.equal(wrong, []);
  });

real('joined buffers are located with the code; without it they are named, and their jumps pass for no beacon', () => {
  const { config, sound } = june('x120_y300.wav');
  const damaged = joined(sound, 6000, 7000, 0.02);
  nearPoint(locateAsFile(damaged, config), { x: 120, y: 300 }, 10);
  assert.match(
    locateAsFile(damaged, parseConfig({ field: config.field, microphones: config.microphones })).reason,
    /buffers were joined/,
  );
});

real('joins are blamed for the uneven rhythm that they cause, and not a clap', () => {
  const { config, sound } = june('x120_y200.wav');
  assert.match(locateSound(joined(sound, 6000, 7000, 0.02), withoutCode(config)).reason, /buffers were joined/);
});

real('in a quiet recording, joins do not pass for copies, nor does a pulse that one cuts for a move', () => {
  const { config, files } = recordingSet('2021');
  const truth = files.find(({ x, y }) => x === 400 && y === 400);
  const sound = readWav(truth.path);
  const causes = locateSound(joined(sound, 5000, 5512, 0.01), config).pulses.map(({ cause }) => cause);
  assert.equal([causes.includes('glitch'), causes.includes('copies')], [true, false]);
  const fixes = locateAsFile(joined(sound, 8192, 8704), config).pulses.filter(({ ok }) => ok);
  assert.equal(
    fixes.map((fix) => distance(fix, truth) < 30),
    [true, true],
  );
});

real('of two fixes that differ, one with a microphone left out is not believed', () => {
  const { config, files } = recordingSet('2024-unknown-code');
  const truth = files.find(({ x }) => x === 334);
  const { pulses } = locateSound(delayed(readWav(truth.path), [4], 0.002), config);
  assert.ok(pulses.length > 2);
  for (const fix of pulses.filter(({ ok }) => ok)) nearPoint(fix, truth, 30);
});

test('a pulse that its neighbours contradict is refused, and those of a car that swerves are not', () => {
  const config = parseConfig({ beacon: BEACON });
  const causesOf = (places) => {
    const sound = silence(config, 0.1 * places.length + 0.05);
    places.forEach((place, index) => addPulse(sound, config, place, 0.03 + 0.1 * index));
    return locateSound(sound, config).pulses.map(({ cause }) => cause);
  };
  const standing = Array(5).fill({ x: 100, y: 300 });
  assert.equal(causesOf(standing.with(2, { x: 125, y: 300 })), Array(5).fill(undefined).with(2, 'unconfirmed'));
  const circle = [0, 1, 2, 3, 4, 5].map((step) => ({
    x: 230 + 120 * Math.cos(step / 6),
    y: 200 + 120 * Math.sin(step / 6),
  }));
  assert.equal(causesOf(circle), Array(6).fill(undefined));
});

real('copied channels are refused, at any gain, with and without the code, and the driver is named', () => {
  const { config, sound } = june();
  const four = { ...config, microphones: config.microphones.slice(0, 4) };
  for (const settings of [config, four, withoutCode(config), withoutCode(four)])
    for (const copies of [
      copied(sound, [1, 1, 1, 1, 1]),
      copied(sound, [1, 2, 1, 2, 1]),
      copied(sound, [1, 2, 3, 3, 5]),
      inSixteenBits(copied(sound, [1, 1, 1, 1, 1], [1, 0.5, -2, 0.1, 0.8])),
    ])
      assert.match(reasonOf(copies, settings), /channels \d and \d carry the same sound.*mono or stereo/);
});

real('copies in a quiet recording are refused too, also where the driver dithers each channel', () => {
  const random = new Random(1);
  for (const { config, files } of ['2018', '2021', '2024'].map(recordingSet)) {
    const sound = readWav(files[0].path);
    const { samples } = copied(sound, Array(sound.channels).fill(1));
    const dithered = inSixteenBits({
      ...sound,
      samples: samples.map((each) => each + (random.next() - random.next()) / 2 ** 15),
    });
    const four = { ...config, microphones: config.microphones.slice(0, 4) };
    assert.match(locateSound(dithered, four).reason ?? 'located', /carry the same sound/, files[0].path);
  }
});

test('a car at the very centre is located, and so is one on an axis in a simulation without noise', () => {
  const centre = { x: 230, y: 230 };
  const onAxis = { x: 230, y: 100 };
  for (const count of [4, 5]) {
    const config = parseConfig({ beacon: BEACON, microphones: parseConfig({}).microphones.slice(0, count) });
    nearPoint(locateSound(standingAt(config, centre), config), centre, 1);
    nearPoint(locateSound(addPulse(silence(config, 0.2, { noise: 0 }), config, onAxis, 0.05), config), onAxis, 1);
  }
});

test('live, copied channels give no fix, and check() names the driver', () => {
  const inStereo = (world) =>
    world.room.on('block', (block) => block.set(copied({ samples: block, channels: 5 }, [1, 2, 1, 2, 1]).samples));
  return simulate({ before: inStereo }, async ({ kitt }) => {
    await fails(() => kitt.loc(), /carry the same sound.*mono or stereo/);
    const { ok, checks } = await kitt.check();
    assert.not.ok(ok);
    assert.match(JSON.stringify(checks.find(({ name }) => name === 'geometry')), /same sound.*mono or stereo/);
  });
});

real('three channels that are silent or hold only noise are named, and not the code', () => {
  const { config, sound } = june();
  for (const noise of [0, 2e-4]) {
    const hiss = silence(config, 1, { noise }).samples;
    let at = 0;
    const damaged = [2, 4, 5].reduce(
      (each, channel) => mapChannel(each, channel, () => hiss[at++ % hiss.length]),
      sound,
    );
    assert.match(reasonOf(damaged, config), /channels 2, 4, 5 are silent or hold only noise/);
  }
});

real('a header with the wrong rate is named, and not the code', () => {
  const { config, sound } = june();
  const path = fileWith('a.wav', wavBytes({ ...sound, rate: 44_100 }));
  assert.match(
    locateFile({ path, config }).reason,
    /fits 48000 Hz clearly better than 44100 Hz\. The file's header says 44100/,
  );
  const { warnings, betterRate } = locateFile({ path, config: withoutCode(config) });
  assert.match(warnings.join(), /fits 48000 Hz clearly better/);
  assert.is(betterRate, 48_000);
});

real('echoes that happen to fit another rate are still blamed on the microphones, and not on the header', () => {
  const { config, files } = recordingSet('2021');
  const truth = files.find(({ x, y }) => x === 100 && y === 400);
  const [damaged] = DAMAGES.echo(0.0023, 0.05)(readWav(truth.path), config, truth);
  assert.match(locateAsFile(damaged, config).reason, /fit no single position/);
});

test.run();
