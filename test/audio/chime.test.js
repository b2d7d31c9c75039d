import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { chime } from '#host/audio/chime.js';
import { distance } from '#host/base/geometry.js';
import { parseConfig } from '#host/config/load.js';
import { readWav } from '#host/formats/wav-reader.js';
import { cleanSets, withRecordings } from '../support/recordings.js';
import { pulsesIn } from '../support/sound.js';
import { simulate } from '../support/virtual.js';

const test = suite('the chime');
/** The chime's peak becomes −30 dBFS at every microphone, as high as that of the loudest real pulses. */
const GAIN = 0.063;

/** Adds `sound` to every channel, over and over, and to each channel 3 ms later than to the one before. */
function mixed({ rate, channels, samples: clean }, sound) {
  const samples = clean.slice();
  for (let channel = 0; channel < channels; channel++) {
    const first = channel * Math.round(0.003 * rate) * channels + channel;
    for (let [at, index] = [first, 0]; at < samples.length; at += channels)
      samples[at] += GAIN * sound[index++ % sound.length];
  }
  return { rate, channels, samples };
}

/** What a sound does to the pulses of a recording. `shifts` has the cm by which each fix that is kept moves. */
function changesBy(sound, recording, config) {
  const [before, after] = [recording, mixed(recording, sound)].map((each) => pulsesIn(each, config));
  const [fixes, fixesAfter] = [before, after].map((pulses) => pulses.filter(({ ok }) => ok));
  const shifts = fixes.flatMap((fix) =>
    fixesAfter.filter(({ time }) => Math.abs(time - fix.time) < 0.01).map((twin) => distance(twin, fix)),
  );
  return {
    shifts,
    lost: fixes.length - shifts.length,
    gained: fixesAfter.length - shifts.length,
    moreRefusals: after.length - fixesAfter.length - (before.length - fixes.length),
  };
}

test('a loud chime costs a driving car no fix, unlike the same tune two octaves higher', () => {
  const settings = { beacon: { code: '0xA9347253' } };
  return simulate({ settings }, async ({ kitt, world }) => {
    const blocks = [];
    await kitt.place(100, 100, 45);
    await kitt.beacon(true);
    world.room.on('block', (block) => blocks.push(Array.from(block)));
    await kitt.drive(158, 2.3);
    const recording = { ...world.room.format, samples: Float32Array.from(blocks.flat()) };
    const { shifts, ...counts } = changesBy(chime(recording.rate), recording, parseConfig(settings));
    assert.equal(counts, { lost: 0, gained: 0, moreRefusals: 0 });
    assert.ok(shifts.length > 20 && Math.max(...shifts) < 2, String(shifts));
    assert.ok(changesBy(chime(recording.rate / 4), recording, parseConfig(settings)).lost > 3);
  });
});

withRecordings(test)('a loud chime keeps 99% of the fixes in field recordings, nearly all within 2 cm', () => {
  const changes = cleanSets().flatMap(({ config, files }) =>
    files.map(({ path }) => readWav(path)).map((recording) => changesBy(chime(recording.rate), recording, config)),
  );
  const shifts = changes.flatMap((each) => each.shifts);
  assert.ok(shifts.length > 150);
  for (const count of ['lost', 'gained', 'moreRefusals'])
    assert.ok(changes.reduce((sum, each) => sum + each[count], 0) <= 0.01 * shifts.length, count);
  assert.ok(shifts.filter((shift) => shift > 2).length <= 0.06 * shifts.length);
  assert.ok(Math.max(...shifts) < 10);
});

test.run();
