// The folder 4ba957c holds files that release wrote. They may never be changed.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { loadConfig } from '#host/config/load.js';
import { loadMap } from '#host/config/map-file.js';
import { toSettings } from '#host/config/settings.js';
import { readRun } from '#host/runs/reader.js';
import * as today from '#host/station/commands/index.js';
import { nearPoint } from '../support/assert.js';
import { folderWith } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { kitt, startKitt } from '../support/kitt.js';

const test = suite('release 4ba957c');
const stored = (name) => fileURLToPath(new URL(`4ba957c/${name}`, import.meta.url));
const json = (name) => JSON.parse(readFileSync(stored(name), 'utf8'));

const STATION_FLAGS = 'config port audio seed scripts fast map runs-dir log log-audio';
const FLAGS = {
  '': `${STATION_FLAGS} dashboard`,
  run: `${STATION_FLAGS} json start target via obstacle other-car dashboard watch`,
  trials: 'config scripts json seed runs faults',
  report: 'out json',
  replay: 'config json relocate',
  export: 'out json csv mcap',
  init: 'json',
  check: `${STATION_FLAGS} json`,
  survey: `${STATION_FLAGS} json truth write`,
  calibrate: `${STATION_FLAGS} json write motor columns plot`,
  codes: 'config json seed count against carrier bit-rate',
  devices: 'config json',
  locate: 'config json truth plot',
};
const COMMANDS =
  'drive steer stop brake beacon status battery version dist ping wasd loc record latency spectrum place pose predict ' +
  'plan goto face approach scan locateBy obstacles tune check survey calibrate run wait signal help halt close';

const lacking = (names, present) => names.split(' ').filter((name) => !present.includes(name));
const hasKeys = (value, keys) =>
  assert.equal(lacking(keys, Object.keys(value)), [], `keys of ${JSON.stringify(value)}`);

/** Later releases may add keys. */
function holdsAll(actual, expected, path) {
  if (typeof expected !== 'object') return assert.is(actual, expected, path);
  for (const [key, value] of Object.entries(expected)) holdsAll(actual?.[key], value, `${path}.${key}`);
}

test('its kitt.json and its map open whole', () => {
  for (const name of ['kitt.json', 'run/kitt.json']) {
    const written = json(name);
    delete written.$schema;
    holdsAll(toSettings(loadConfig(stored(name))), written, name);
  }
  assert.equal({ version: 1, ...loadMap(stored('map.json')) }, json('map.json'));
});

test('its run log opens whole, and is reported and exported', async () => {
  const { header, records, warnings } = readRun(stored('run'));
  const written = readFileSync(stored('run/log.jsonl'), 'utf8').trim().split('\n').map(JSON.parse);
  assert.equal([[header, ...records], warnings], [written, []]);
  const out = folderWith();
  const report = JSON.parse((await kittInProcess(['report', stored('run'), '--out', out, '--json'])).stdout);
  holdsAll(report, { fixes: 25, refused: 0, touches: 0, score: { challenge: 'C', points: 10 } }, 'report');
  hasKeys(report, 'seconds fixAge files');
  const { files } = JSON.parse(
    (await kittInProcess(['export', stored('run'), '--csv', '--mcap', '--out', out, '--json'])).stdout,
  );
  assert.ok(['range.csv', 'fix.csv', 'run.mcap'].every((name) => files.includes(join(out, name))));
});

test('a program that uses its exports still works', async () => {
  const via = [process.execPath, fileURLToPath(new URL('program.js', import.meta.url))];
  const { code, stdout, stderr } = await startKitt([stored('kitt.json'), stored('map.json')], { via }).done;
  assert.is(code, 0, stderr);
  const results = JSON.parse(stdout);
  assert.equal(lacking(COMMANDS, results.commands), []);
  for (const name of ['loc', 'file', 'pulse']) nearPoint(results[name], { x: 230, y: 60 }, 10, name);
  nearPoint(results.goto, { x: 260, y: 260 }, 10);
  nearPoint(results.back, { x: 260, y: 200 }, 10);
  holdsAll(results, { halted: true, refused: true, connectCar: 'function', tune: { topSpeed: 100 } }, 'results');
  holdsAll(results.obstacles, [{ x: 380, y: 100, radius: 20 }], 'obstacles');
  assert.equal(results.silence, []);
  hasKeys(results.loc, 'x y sigma age');
  hasKeys(results.status, 'motor steering battery left right beacon');
  hasKeys(results.dist, 'left right');
  hasKeys(results.predict, 'x y heading from atEnd');
  hasKeys(results.plan.legs[0], 'direction length points');
  hasKeys(results.goto, 'x y heading miss seconds');
  hasKeys(results.pose, 'x y heading speed sigma learnt');
  hasKeys(results.file, 'ok x y sigma warnings pulses');
  hasKeys(results.pulse, 'time ok x y sigma covariance recognized microphones');
  hasKeys(results.pulse.microphones[0], 'channel state arrival residual level clipped');
});

test('its flags, JSON keys and exit codes are still there', async () => {
  for (const [name, flags] of Object.entries(FLAGS)) {
    const { stdout } = await kittInProcess([name, '--help'].filter(Boolean));
    assert.equal(lacking(flags, stdout.match(/(?<=--)[a-z-]+/g)), [], name);
  }
  const printed = async (line) => JSON.parse((await kitt([...line.split(' '), '--json'])).stdout);
  hasKeys(await printed('run challenge-a --start 230,0 --target 230,80 --fast'), 'ok seconds truth log');
  hasKeys(await printed('trials challenge-a --runs 1'), 'runs passed touches unsafe missCm seconds points');
  hasKeys(await printed('devices'), 'cards ports');
  assert.is((await kitt(['locate', 'missing.wav'])).code, 2);
  assert.is((await kitt(['--fast'], { input: 'drive(200)' })).code, 2);
});

test('input may still name its variables as commands are now named', async () => {
  const added = Object.keys(today.COMMANDS).filter((name) => !COMMANDS.split(' ').includes(name));
  const input = added.map((name) => `const ${name} = (n) => n + 1\n[1].map((n) => ${name}(n) * 2)[0]\n`).join('');
  const { code, stdout, stderr } = await kitt(['--fast'], { input });
  assert.equal([code, stdout], [0, '4\n'.repeat(added.length)], stderr);
});

test.run();
