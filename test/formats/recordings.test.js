import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { locate, locateTakes } from '#host/api/localizer.js';
import { synthesizePulse } from '#host/audio/beacon-pulse.js';
import { sourceNamed } from '#host/audio/open-source.js';
import { VirtualClock } from '#host/base/virtual-clock.js';
import { loadConfig, parseConfig } from '#host/config/load.js';
import { openRecording } from '#host/formats/open-recording.js';
import { filesOfSet } from '#host/formats/recording-name.js';
import { loadTake } from '#host/formats/sound.js';
import { locateFile } from '#host/locate/recordings/file.js';
import { fails, nearPoint } from '../support/assert.js';
import { fileWith, folderWith, wavBytes } from '../support/files.js';
import { mat73Bytes } from '../support/hdf5.js';
import { needs } from '../support/needs.js';
import { RECORDINGS } from '../support/recordings.js';
import { asText, matBytes, npyBytes, tracksOf, transposed } from '../support/saved-files.js';
import { addPulse, silence } from '../support/sound.js';

const test = suite('recordings as teams save them');
const beacon = { code: '0xEA28B7C5' };
const config = parseConfig({ beacon });
const PLACE = { x: 120, y: 300 };
const pulseFrom = (place, rate) => tracksOf(addPulse(silence(config, 0.08, { rate }), config, place, 0.02));
const heard = pulseFrom(PLACE);

const FRAMES = 300;
const [tracks, others] = [1, 2].map((seed) => tracksOf(silence(config, FRAMES / 48_000, { noise: 0.3, seed })));
const frames = transposed(tracks);
const matrix = (each) => ({ shape: [each[0].length, each.length], values: each.flat() });
const counted = frames.map((_, index) => index);
const open = (name, content, choices = '') => openRecording([fileWith(name, content) + choices], config.audio);
const openAll = (files) => {
  const folder = folderWith(files);
  return openRecording(
    Object.keys(files).map((name) => join(folder, name)),
    config.audio,
  );
};
const takesOf = ({ takes }) => takes.map((take) => tracksOf(loadTake(take)));
const mono = (track, rate = 48_000) =>
  wavBytes({ rate, channels: 1, samples: track.map((value) => value / 2 ** 15) }, { bits: 16 });
const filesOf = (each, nameOf, contentOf) =>
  Object.fromEntries(each.map((track, index) => [nameOf(index), contentOf(track, index)]));

test('every layout gives the same samples', () => {
  const scaled = frames.map((frame) => frame.map((value) => value / 2 ** 15));
  const byName = (order) =>
    asText([order.map((index) => `Mic ${index + 1}`), ...frames.map((frame) => order.map((index) => frame[index]))]);
  const files = {
    'columns.mat': matBytes({ data: matrix(transposed(scaled)) }, { compressed: true }),
    'rows.mat': matBytes({ data: { ...matrix(frames), type: 'i2' } }),
    'vectors.mat': matBytes({
      t: matrix([counted]),
      ...filesOf(
        tracks,
        (index) => `y${index + 1}`,
        (track) => matrix([track]),
      ),
    }),
    'cell.mat': matBytes({ y: tracks.map((track) => matrix([track])) }),
    'ascii.mat': asText(scaled, '   '),
    'c.npy': npyBytes({ shape: [FRAMES, 5], values: frames.flat() }),
    'rows.npy': npyBytes({ shape: [5, FRAMES], values: tracks.flat(), type: 'i2' }),
    'fortran.npy': npyBytes(matrix(tracks), { fortran: true }),
    'unsigned.npy': npyBytes({ shape: [5, FRAMES], values: tracks.flat().map((value) => value + 2 ** 15), type: 'u2' }),
    'columns.csv': asText(frames),
    'floats.txt': asText(
      frames.map((frame) => frame.map((value) => value.toExponential(18))),
      ' ',
    ),
    'rows.csv': asText([counted.map((index) => index * 1.00004), ...tracks]),
    'pandas.csv': asText([['', 0, 1, 2, 3, 4], ...frames.map((frame, index) => [index, ...frame])]),
    'numbered.csv': asText([[0, 1, 2, 3, 4], ...frames]),
    'named.csv': byName([2, 0, 1, 4, 3]),
    'units.csv': byName([2, 0, 1, 4, 3]).replace('\n', '\nV,V,V,V,V\n'),
    'quoted.csv': asText(scaled.map((frame) => frame.map((value) => `"${value}"`.replace('.', ',')))),
    'dutch.csv': `\ufeffMeting 3\r\n\r\n${asText(scaled, ';').replaceAll('.', ',').replaceAll('\n', ';\r\n')}einde`,
    'spaced.txt': asText(scaled, ' ').replaceAll('.', ','),
    'lists.txt': JSON.stringify(tracks),
    'wide.txt': Buffer.from(`\ufeff${asText(frames, '\t')}`, 'utf16le'),
  };
  for (const [name, content] of Object.entries(files)) assert.equal(takesOf(open(name, content)), [tracks], name);
});

test("MATLAB's version 7.3 and NumPy's archives give their samples and their rate", () => {
  const archive = zipSync({
    'sound.npy': npyBytes({ shape: [FRAMES, 5], values: frames.flat() }),
    'fs.npy': npyBytes({ shape: [], values: [44_100] }),
  });
  for (const recording of [open('a.mat', mat73Bytes({ y: matrix(tracks), Fs: 44_100 })), open('a.npz', archive)])
    assert.equal([recording.takes[0].rate, takesOf(recording)], [44_100, [tracks]]);
});

test("a spreadsheet's error is a missing sample, which keeps the others in step", () => {
  const [read] = takesOf(open('a.csv', asText(frames.with(40, ['#VALUE!', 2, '#WAARDE!', 4, 5]))));
  assert.equal(transposed(read), frames.with(40, [0, 2, 0, 4, 5]));
});

test('missing samples are counted aloud, but the label of a row is none', () => {
  const holed = frames.with(40, ['#REF!', 2, 'NaN', 4, 5]).with(41, [1, '', 3, 4, 5]);
  const missing = ({ warnings }) => warnings.filter((warning) => warning.includes('missing'));
  assert.match(missing(open('a.csv', asText(holed))).join(), /^it has 3 missing samples, .*silence/);
  const array = npyBytes({ shape: [FRAMES, 5], values: frames.flat().with(0, NaN) });
  assert.match(missing(open('a.npy', array)).join(), /^it has 1 missing sample,/);
  assert.equal(missing(open('a.csv', asText(tracks.map((track, index) => [`mic${index + 1}`, ...track])))), []);
});

test("a comment that resembles a spreadsheet's error is no sample", () => {
  const text = asText(frames.toSpliced(40, 0, ['#TODO!'], ['#A/B test']));
  assert.equal(transposed(takesOf(open('a.csv', text))[0]), frames);
});

test('a remark may follow a sample in a single column', () => {
  const text = tracks[0].with(9, `${tracks[0][9]} start`).join('\n');
  assert.equal(takesOf(open('a.txt', text, '#interleaved=1')), [[tracks[0]]]);
});

test('text that would be misread is refused at its line', async () => {
  await fails(
    () => open('a.csv', asText(frames.with(40, [1, 2, '3 V', 4, 5]))),
    /line 41: "3 V" is not a plain number/,
  );
  await fails(() => open('a.csv', asText(frames.with(40, [1, 2, 4, 5]))), /line 41: there are 4 cells, and 5/);
  await fails(() => open('a.csv', asText(tracks.with(2, tracks[2].slice(9)))), /line 3: there are 291 cells/);
  const grouped = heard.map((track) => track.map((value) => (8 * value).toLocaleString('nl')));
  await fails(() => open('a.csv', asText(grouped, ';')), /thousands separators, as in/);
  await fails(() => open('a.csv', '0,01,-0,02,0,5\n'.repeat(200)), /decimal commas between commas/);
  await fails(() => open('a.csv', asText(frames.map((frame, index) => [index / 50, ...frame]))), /holds no recording/);
  await fails(() => open('a.txt', '\n'.repeat(5e6 + 1)), /over 5 million lines/);
});

test('a microphone with decimal points beside decimal commas is refused, and a column of times is not', async () => {
  const rows = frames.map((frame) => frame.map((value) => (value / 2 ** 15).toFixed(6).replace('.', ',')));
  const mixed = rows.map((cells) => cells.with(1, cells[1].replace(',', '.')));
  await fails(
    () => open('a.csv', asText(mixed, ';')),
    /line \d+: "-?0\.\d+" is not a plain number.*one kind of decimal/,
  );
  const timed = rows.map((cells, frame) => [(frame / 48_000).toFixed(6), ...cells]);
  assert.equal(takesOf(open('a.csv', asText(timed, ';'))), takesOf(open('a.csv', asText(rows, ';'))));
});

test('the rate comes from a variable, a time axis or a title, and is otherwise assumed aloud', () => {
  const timed = (unit) => asText(frames.map((frame, index) => [((unit * index) / 44_100).toPrecision(5), ...frame]));
  for (const [name, content] of [
    ['a.mat', matBytes({ Fs_TX: 22_050, Fs_RX: 44_100, y: matrix(tracks) })],
    ['seconds.csv', timed(1)],
    ['milliseconds.csv', timed(1000)],
    ['title.csv', `# Fs = 44100\n${asText(frames)}`],
  ]) {
    const recording = open(name, content);
    assert.equal([recording.takes[0].rate, recording.warnings, takesOf(recording)], [44_100, [], [tracks]], name);
  }
  assert.match(open('a.csv', asText(frames)).warnings.join(), /no sample rate, so 48000 Hz is taken from "audio.rate"/);
});

test('only sound that fits the other common rate better gets a warning', () => {
  const warningsAt = (rate) =>
    locateFile({ path: fileWith('a.csv', asText(pulseFrom(PLACE, rate))), config }).warnings.join();
  assert.match(warningsAt(44_100), /fits 44100 Hz clearly better than 48000 Hz/);
  assert.not.match(warningsAt(48_000), /clearly better/);
});

test('takes are found in any order of dimensions, and in cells', async () => {
  const both = [tracks, others];
  const takeFirst = matBytes({
    RXXr: { shape: [2, FRAMES, 5], values: transposed(both.map((each) => each.flat())).flat() },
  });
  for (const [name, content] of [
    ['a.mat', takeFirst],
    ['a.mat', matBytes({ y: { shape: [FRAMES, 5, 2], values: both.flat(2) } })],
    ['a.mat', matBytes({ y: both.map(matrix) })],
    ['a.npy', npyBytes({ shape: [2, 5, FRAMES], values: both.flat(2) })],
    ['a.npy', npyBytes({ shape: [5, 2, FRAMES], values: transposed(both).flat(2) })],
  ])
    assert.equal(takesOf(open(name, content)), both);
  assert.equal(takesOf(open('a.mat', takeFirst, '#2')), [others]);
  await fails(() => open('a.mat', takeFirst, '#3'), /holds 2 takes/);
  const square = npyBytes({ shape: [5, FRAMES, 5], values: Array(5).fill(frames).flat(2) });
  assert.match(open('a.npy', square).warnings[0], 'read as take × sample × microphone');
});

test('of several variables none is guessed', async () => {
  const bytes = matBytes({ a: matrix(tracks), s: { b: matrix(others) }, reference: matrix([tracks[0]]) });
  await fails(() => open('w.mat', bytes), /: a \(300 × 5\), s\.b \(300 × 5\)\. Choose .*"w\.mat#a"/);
  for (const choice of ['#s', '#s.b']) assert.equal(takesOf(open('w.mat', bytes, choice)), [others]);
  await fails(() => open('w.mat', bytes, '#c'), /no recording called c/);
});

test("a workspace's beacon settings are offered where they differ", () => {
  const offer = (settings) =>
    locateFile({
      path: fileWith('a.mat', matBytes({ y: matrix(tracks), Fs: 48_000, ...settings })),
      config,
    }).warnings.join();
  const expected = '"beacon": { "code": "0xAA55AA55", "carrier": 15000, "bitRate": 3000, "repetition": 300 }';
  assert.match(offer({ F: 'F15000', B: 'B3000', R: 'R300', C: 'C0xaa55aa55', Group: 'G10' }), expected);
  assert.match(offer({ f_c: 15_000, f_b: 3000, c_r: 300, code: 'AA55AA55' }), expected);
  assert.not.match(offer({ f_c: 10_000, code: 'ea28b7c5' }), 'beacon');
});

test('a file per microphone goes by its number, and must have been recorded with the others', async () => {
  const wavs = filesOf(
    tracks,
    (index) => `m${index + 1}.wav`,
    (track) => mono(track),
  );
  const rows = filesOf(
    tracks.toReversed(),
    (index) => `r_1_${4 - index}.csv`,
    (track) => asText([counted, track]),
  );
  for (const files of [wavs, rows]) assert.equal(takesOf(openAll(files)), [tracks]);
  await fails(() => openAll({ ...wavs, 'm7.wav': wavs['m1.wav'] }), /m\*\.wav has the numbers 1, 2, 3, 4, 5, 7/);
  await fails(
    () => openAll({ ...wavs, 'm2.wav': mono(tracks[1].slice(50)) }),
    /250 to 300 samples.*not recorded together/,
  );
  await fails(() => openAll({ ...wavs, 'm2.wav': mono(tracks[1], 44_100) }), /48000 and 44100 Hz/);
});

test('a single column is cut into channels only on request, and one microphone not even then', async () => {
  const column = heard[0].flatMap((_, frame) => heard.map((track) => track[frame])).join('\n');
  await fails(() => open('a.txt', column), /single row or column.*#interleaved=5/);
  assert.equal(takesOf(open('a.txt', column, '#interleaved=5')), [heard]);
  await fails(() => open('a.txt', heard[0].join('\n'), '#interleaved=5'), /sound of one microphone/);
  await fails(() => open('a.csv', asText(Array(5).fill(heard[0]))), /sound of one microphone/);
});

test('a pickle is refused with the Python that converts it', () =>
  fails(
    () => open('take.dat', Buffer.from([0x80, 4, 0x95, 0])),
    /numpy\.save\("take\.npy", pickle\.load\(open\("take\.dat", "rb"\)\)\)/,
  ));

test('a reference may be a column of text, but not an interleaved one', async () => {
  const withReference = (samples) => ({
    path: fileWith('a.csv', asText(heard)),
    config: parseConfig({ beacon: { reference: fileWith('ref.txt', samples.join('\n')) } }),
  });
  const summary = locateFile(withReference([...Array(900).fill(0), ...synthesizePulse(config.beacon, 48_000)]));
  assert.ok(summary.pulses[0].recognized);
  assert.match(summary.warnings.join(), '"beacon.reference": it states no sample rate');
  await fails(
    () => locateFile(withReference(transposed(pulseFrom({ x: 20, y: 60 })).flat())),
    /looks like 5 interleaved/,
  );
});

test('the library takes a list of files, and gives a summary per take', async () => {
  const folder = folderWith(
    filesOf(
      heard,
      (index) => `m${index}.wav`,
      (track) => mono(track),
    ),
  );
  nearPoint(
    await locate(
      [3, 1, 0, 2, 4].map((index) => join(folder, `m${index}.wav`)),
      config,
    ),
    PLACE,
    2,
  );
  const path = fileWith('a.mat', matBytes({ y: [heard, pulseFrom({ x: 350, y: 90 })].map(matrix) }));
  const [first, second] = await locateTakes(path, config);
  nearPoint(first, PLACE, 2);
  nearPoint(second, { x: 350, y: 90 }, 2);
  await fails(() => locateFile({ path, config }), /2 takes.*locateTakes/);
});

test('--audio plays takes in turn, and a file per microphone as one', async () => {
  const folder = folderWith({
    'a.mat': matBytes({ y: [tracks, others].map(matrix) }),
    ...filesOf(
      tracks,
      (index) => `m${index}.csv`,
      (track) => track.join('\n'),
    ),
  });
  for (const [name, expected] of [
    ['a.mat', [tracks, others, tracks]],
    ['m*.csv', [tracks, tracks, tracks]],
  ]) {
    const [clock, blocks] = [new VirtualClock({ paced: false }), []];
    const source = sourceNamed(join(folder, name), config.audio, clock);
    const played = new Promise((resolve) =>
      source.on('block', (samples) => blocks.push(tracksOf({ samples, channels: 5 })) === 3 && resolve()),
    );
    await source.start();
    clock.start();
    await played;
    source.close();
    clock.stop();
    assert.equal(blocks.slice(0, 3), expected);
    assert.match(source.warnings[0], 'no sample rate');
  }
});

const SAVED = join(RECORDINGS, '..', 'as-saved');
needs(
  test,
  existsSync(SAVED),
  "the teams' own files are not there; see docs/accuracy.md",
)("the teams' own files give their right answers", async () => {
  for (const [folder, name, x, y] of [
    ['2022-matrix', '[240,300]_Last.mat', 240, 300],
    ['2019-workspace', 'DataMeas7.mat', 108, 412],
    ['2018-nine-takes', 'meting.mat#7', 200, 360],
    ['2023-csv-per-microphone', 'Recording_140x318_1_*.csv', 140, 318],
  ]) {
    const summary = locateFile({
      path: filesOfSet(join(SAVED, folder, name)),
      config: loadConfig(join(SAVED, folder, 'kitt.json')),
    });
    nearPoint(summary, { x, y }, 15);
    assert.not.match(summary.warnings.join(), /clearly better|other beacon settings/);
  }
  const path = join(SAVED, '2023-one-channel', 'kitt_10cm_ref.txt#interleaved=5');
  await fails(() => locateFile({ path, config: parseConfig({}) }), /sound of one microphone/);
});

test.run();
