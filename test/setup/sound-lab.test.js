import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { distance3 } from '#host/base/geometry.js';
import { contour } from '#host/base/contours.js';
import { parseConfig } from '#host/config/load.js';
import { locateFile } from '#host/locate/recordings/file.js';
import { CodeRater } from '#host/setup/codes.js';
import { analyse } from '#host/setup/sound-lab/analysis.js';
import { mapErrors } from '#host/setup/sound-lab/error-map.js';
import { signalToNoise } from '#host/setup/sound-lab/levels.js';
import { rank } from '#host/setup/sound-lab/ranking.js';
import { cutReference } from '#host/setup/sound-lab/reference.js';
import { recordSweep, sweepSchema } from '#host/station/commands/sweep.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { fileWith, folderWith, wavBytes } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { recordingSet, withRecordings } from '../support/recordings.js';
import { addPulse, clap, mapChannel, silence } from '../support/sound.js';
import { simulate } from '../support/virtual.js';

const test = suite('the sound experiments');
const SETTINGS = { beacon: { code: '0xA9347253' } };
const config = parseConfig(SETTINGS);
const PLACE = { x: 120, y: 300 };
/** Stands in for the worker threads, which take long to start. */
const inPlace = { run: async (job) => locateFile(job) };

const pulsesAt = (place) =>
  [0.05, 0.15, 0.25].reduce((sound, time) => addPulse(sound, config, place, time), silence(config, 0.35));
const rowsOf = (path) => {
  const [header, ...lines] = readFileSync(path, 'utf8')
    .trim()
    .split('\r\n')
    .map((line) => line.split(','));
  return lines.map((cells) => Object.fromEntries(cells.map((cell, at) => [header[at], cell === '' ? NaN : +cell])));
};
const flight = (microphone) => distance3(microphone, { ...PLACE, z: config.beacon.height }) / 34_300;

/** Runs a script on a file with microphone 3 dead, and gives what reads its results. */
async function runOnFile(script) {
  const cwd = folderWith({
    'kitt.json': JSON.stringify(SETTINGS),
    'x120_y300.wav': wavBytes(mapChannel(pulsesAt(PLACE), 3, () => 0)),
  });
  const { code, stderr } = await kittInProcess(['run', script, '--fast', '--no-log', '--set', 'file=x120_y300.wav'], {
    cwd,
  });
  assert.is(code, 0, stderr);
  assert.match(stderr, 'microphone 3 (channel 3) is silent');
  const path = (name) => join(cwd, 'experiments', `${script}-1`, name);
  for (const name of readdirSync(path('')).filter((each) => each.endsWith('.svg')))
    assert.ok(/>x120_y300.wav<\/text><\/svg>$/.test(readFileSync(path(name), 'utf8')), `${name} names its file`);
  return path;
}

test('the table has ten TDOAs, which match the geometry, and none for a dead microphone', async () => {
  const rows = rowsOf((await runOnFile('tdoa'))('tdoa.csv'));
  assert.is(rows.length, 10);
  for (const { i, j, measured_samples, expected_samples, measured_cm } of rows) {
    const seconds = flight(config.microphones[j - 1]) - flight(config.microphones[i - 1]);
    near(expected_samples, 48_000 * seconds, 0.06);
    assert.is(Number.isNaN(measured_cm), i === 3 || j === 3);
    if (Number.isNaN(measured_cm)) continue;
    near(measured_samples, 48_000 * seconds, 0.6);
    near(measured_cm, 34_300 * seconds, 0.5);
  }
});

test('channel estimates peak at the arrivals, and without a room the recorded pulse is the ideal one', async () => {
  const path = await runOnFile('channels');
  const top = (file, key) => rowsOf(path(file)).reduce((best, row) => (row[key] > best[key] ? row : best));
  const delay = flight(config.microphones[3]) - flight(config.microphones[4]);
  near(top('channels.csv', 'microphone 4').time_ms, 1000 * delay, 0.05);
  assert.is(top('channels.csv', 'microphone 3')['microphone 3'], 0);
  for (const key of ['ideal_dB', 'recorded_dB']) near(top('spectrum.csv', key).frequency_kHz, 10, 0.15);
});

test('the zoom on a pulse is quiet until that reaches the microphone', async () => {
  const rows = rowsOf((await runOnFile('waveforms'))('pulse.csv'));
  const { time_ms } = rows.find((row) => Math.abs(row['microphone 4']) > 0.002);
  near(time_ms % 100, 50 + 1000 * flight(config.microphones[3]), 0.1);
});

test('a file without a pulse gives its samples and a reason; one without a code gives no ideal pulse', async () => {
  const quiet = await analyse(inPlace, fileWith('quiet.wav', wavBytes(silence(config, 0.2))), config);
  assert.equal([quiet.pulse, quiet.microphones[4].samples.length], [undefined, 9600]);
  assert.match(quiet.reason, 'no beacon pulse found. Record while');
  const unknown = await analyse(inPlace, fileWith('a.wav', wavBytes(pulsesAt(PLACE))), parseConfig({}));
  nearPoint(unknown.position, PLACE, 2);
  assert.equal([unknown.ideal, unknown.deconvolved], [undefined, false]);
});

test("a code's curves reach the levels of its rating", () => {
  const [code, rival] = [0xa9347253, 0xea28b7c5];
  const rater = new CodeRater({ carrier: 7000, bitRate: 5000 }, [rival]);
  const level = (curve) => 20 * Math.log10(Math.max(...curve.map(({ value }) => Math.abs(value))));
  const [own, rating] = [rater.autocorrelation(code), rater.rate(code)];
  near(own.find(({ lag }) => lag === 0).value, 1, 1e-5);
  near(level(own.filter(({ lag }) => Math.abs(lag) >= 9 / 48_000)), rating.sideLobe, 1e-4);
  near(level(rater.crossCorrelation(code, rival)), rating.crossCorrelation, 1e-4);
});

test('kitt codes --figures draws both, and keeps its JSON whole', async () => {
  const cwd = folderWith();
  const { stdout } = await kittInProcess(['codes', '0xA9347253', '--against', '0xEA28B7C5', '--figures', '--json'], {
    cwd,
  });
  const [{ sideLobe, crossCorrelation }] = JSON.parse(stdout).codes;
  const read = (name) => readFileSync(join(cwd, 'experiments/codes-1', name), 'utf8');
  assert.match(read('autocorrelation.svg'), `highest side lobe: ${sideLobe.toFixed(1)} dB`);
  assert.match(read('against-0xEA28B7C5.svg'), `highest peak: ${crossCorrelation.toFixed(1)} dB`);
});

test('a reference recognizes the beacon elsewhere without the code, and overwrites nothing', async () => {
  const [source, to] = [fileWith('near.wav', wavBytes(pulsesAt({ x: 40, y: 420 }))), join(folderWith(), 'cut.wav')];
  const { channel, trial, warnings } = await cutReference(inPlace, source, to, config);
  assert.equal([channel, trial, warnings], [2, { recognized: 3, fixes: 3 }, []]);
  const path = fileWith('far.wav', wavBytes(pulsesAt(PLACE)));
  const found = locateFile({ path, config: parseConfig({ beacon: { reference: to } }) });
  nearPoint(found, PLACE, 1);
  assert.is(found.pulses.filter(({ recognized }) => recognized).length, 3);
  await fails(() => cutReference(inPlace, source, to, config), /exists already/);
});

test('one microphone gives a reference if its sound repeats, which noise and claps do not', async () => {
  const cut = ({ samples, rate }, to = join(folderWith(), 'cut.wav')) => {
    const mono = { rate, channels: 1, samples: samples.filter((_, index) => index % 5 === 0) };
    return cutReference(inPlace, fileWith('mono.wav', wavBytes(mono)), to, config);
  };
  near((await cut(pulsesAt(PLACE))).time % 0.1, 0.05 + flight(config.microphones[0]), 0.0003);
  const claps = silence(config, 0.3);
  for (const seed of [1, 2]) addPulse(claps, config, PLACE, 0.1 * seed, { sound: clap(48_000, seed) });
  const to = join(folderWith(), 'cut.wav');
  for (const sound of [silence(config, 0.3), claps]) await fails(() => cut(sound, to), /no clear beacon pulse/);
  assert.not.ok(existsSync(to));
});

withRecordings(test)(
  'a reference from the field serves at other places, though the loudest pulse would not',
  async () => {
    const { config, files } = recordingSet('2022-june');
    const reference = join(folderWith(), 'cut.wav');
    await cutReference(inPlace, files.find(({ x, y }) => x === 120 && y === 100).path, reference, config);
    for (const file of files.slice(-3)) {
      const found = locateFile({
        ...file,
        config: { ...config, beacon: { ...config.beacon, code: undefined, reference } },
      });
      nearPoint(found, file, 12);
      assert.ok(found.pulses.every(({ recognized }) => recognized));
    }
  },
);

test('a pulse of ten times the amplitude stands 20 dB over the noise', () => {
  const sound = Float32Array.from({ length: 4800 }, (_, index) => (index < 2400 ? 1 : 10) * Math.sin(index));
  near(signalToNoise(sound, 48_000, 0.05, 0.0064), 20, 0.1);
});

test('the best sum of places wins, unless it loses pulses', () => {
  const scores = [
    { file: 'loud', share: 1, snr: 40, sidePeak: -8, spread: 2 },
    { file: 'deaf', share: 0 },
    { file: 'lossy', share: 0.5, snr: 50, sidePeak: -30, spread: 0.1 },
    { file: 'sharp', share: 0.9, snr: 30, sidePeak: -15, spread: 0.5 },
  ];
  assert.equal(
    rank(scores).map(({ file }) => file),
    ['sharp', 'loud', 'lossy', 'deaf'],
  );
});

const SMALL_SWEEP = { carriers: [6000, 10_000], bitRates: 4000, periods: 0.05, seconds: 0.2, patience: 8 };
const USUAL = { code: 0xa9347253, carrier: 10_000, bitRate: 5000, repetition: 500 };
const sweepOn = (station, signal = station.signal) =>
  recordSweep({ station, signal }, folderWith(), sweepSchema.parse(SMALL_SWEEP));
const oneCarrier = { before: ({ firmware }) => (firmware.takesOneCarrier = true) };

test('a sweep finds that pulses drown in the echoes of a short period, live and from its files', async () => {
  const cwd = folderWith();
  const sweep = async (number, ...settings) => {
    const flags = settings.flatMap((setting) => ['--set', setting]);
    const { stdout } = await kittInProcess(['run', 'sweep', '--fast', '--no-log', ...flags], { cwd });
    assert.match(stdout, '"carrier": 8000, "bitRate": 4000, "repetition": 800');
    return rowsOf(join(cwd, `experiments/sweep-${number}/ranking.csv`));
  };
  const [best, worst] = await sweep(1, 'carriers=8000', 'bitRates=4000', 'periods=0.06,0.2', 'seconds=0.5');
  assert.equal([best.period_ms, worst.period_ms], [200, 60]);
  assert.ok(best.snr_dB > worst.snr_dB + 10 && best.side_peak_dB < -8 && best.spread_cm < 1, JSON.stringify(best));
  nearPoint({ x: best.x_cm, y: best.y_cm }, { x: 150, y: 300 }, 8);
  assert.is((await sweep(2, 'file=experiments/sweep-1'))[0].snr_dB, best.snr_dB);
});

test('a cancelled sweep restores the beacon too', () =>
  simulate({}, async ({ kitt, station, world, clock }) => {
    await kitt.beacon(true);
    const cancel = new AbortController();
    clock.after(0.4, () => cancel.abort(new Error(`cancelled at ${world.firmware.beacon.bitRate}`)));
    await fails(() => sweepOn(station, cancel.signal), /cancelled at 4000/);
    assert.equal([world.firmware.beacon, world.firmware.beaconOn], [USUAL, true]);
  }));

test('a car that takes one carrier per reset is swept in full if it is reset when asked', () =>
  simulate(oneCarrier, async ({ station, world, clock }) => {
    let resets = 0;
    station.on('notice', (text) => {
      if (!text.includes('switch the car off and on')) return;
      // The first time it is off for long enough to lose the link.
      if (resets++ === 0) world.link.lose(3);
      clock.after(1, () => world.firmware.reset());
    });
    const carriers = (await sweepOn(station)).map(({ carrier }) => carrier);
    assert.equal([carriers, resets, world.firmware.beacon, world.firmware.beaconOn], [[10_000, 6000], 2, USUAL, false]);
  }));

test('if nobody resets it, no recording bears the name of a carrier that it did not take', () =>
  simulate(oneCarrier, async ({ station, world, notices }) => {
    const [{ file }] = await sweepOn(station);
    assert.equal([readdirSync(join(file, '..')), world.firmware.beacon], [['f10000_b4000_r200.wav'], USUAL]);
    assert.match(notices.at(-1), 'left out 6000 Hz');
  }));

test("the map gives the sigma of the localizer's own fix", async () => {
  const { x, y, values } = (await mapErrors(undefined, config)).expected;
  for (const [column, row] of [
    [30, 30],
    [58, 3],
  ]) {
    const path = fileWith('a.wav', wavBytes(pulsesAt({ x: x[column], y: y[row] })));
    near(values[row][column], locateFile({ path, config }).sigma, 0.03);
  }
  assert.ok(values[3][58] > values[30][30] + 0.3);
});

test('the map carries the error of a labelled recording', async () => {
  const cwd = folderWith({
    'set/x123_y304.wav': wavBytes(pulsesAt(PLACE)),
    'set/other.wav': wavBytes(pulsesAt(PLACE)),
  });
  const { stderr } = await kittInProcess(['run', 'error-map', '--fast', '--no-log', '--set', 'file=set'], { cwd });
  assert.match(stderr, 'other.wav has no true position');
  const [{ error_cm }] = rowsOf(join(cwd, 'experiments/error-map-1/measured.csv'));
  near(error_cm, 5, 0.7);
  assert.match(readFileSync(join(cwd, 'experiments/error-map-1/error-map.svg'), 'utf8'), `>${error_cm.toFixed(1)}<`);
});

test('the contour of a cone is a circle', () => {
  const along = Array.from({ length: 21 }, (_, index) => index - 10);
  const pieces = contour({ x: along, y: along, values: along.map((y) => along.map((x) => Math.hypot(x, y))) }, 6.5);
  for (const { x, y } of pieces.flat()) near(Math.hypot(x, y), 6.5, 0.03);
  const length = pieces.reduce((total, [a, b]) => total + Math.hypot(a.x - b.x, a.y - b.y), 0);
  near(length, 13 * Math.PI, 0.2);
});

test.run();
