// Installs the build for Windows Node under Wine, and uses it. It needs Wine and downloads, so it is no part of `npm test`.

import { constants, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { dirname, join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { chime } from '#host/audio/chime.js';
import { radians } from '#host/base/geometry.js';
import { parseConfig } from '#host/config/load.js';
import { nearPoint } from '../support/assert.js';
import { folderWith, wavBytes } from '../support/files.js';
import { withPulseModule, withSpeakers } from '../support/sound-server.js';
import { standingAt } from '../support/sound.js';
import { until } from '../support/until.js';
import { WiredCar } from '../support/wired.js';
import { Windows } from './wine.js';

const test = suite('Windows under Wine');
const windows = new Windows();
const START = { x: 200, y: 40, heading: radians(90) };
const HARDWARE = ['--port', 'COM10', '--audio', 'Scarlett'];
/** The station keeps its default of 5 channels at 48 kHz. */
const CARD = { rate: 44_100, channels: 8 };
const SPEAKERS = 'front-left,front-right,front-center,lfe,rear-left,rear-right,side-left,side-right';

async function succeeds(args, options) {
  const { code, stdout, stderr } = await windows.start(args, options).done;
  assert.is(code, 0, stdout + stderr);
  return stdout;
}

/** The simulated car on COM10, heard through a sound card with the name that Windows gives a Scarlett. */
function atTheField(use) {
  const pipe = join(folderWith(), 'sound');
  // A pipe source has no clock of its own, so a busy moment leaves no lasting delay.
  const source =
    `module-pipe-source file="${pipe}" format=float32le rate=${CARD.rate} channels=${CARD.channels} ` +
    `channel_map=${SPEAKERS} source_properties="device.description='Focusrite USB Audio'"`;
  return withPulseModule(source, async ({ env }) => {
    const sound = new Socket({ fd: openSync(pipe, constants.O_RDWR), readable: false });
    const car = new WiredCar({ settings: { audio: CARD } });
    try {
      car.world.stage({ start: START });
      car.world.room.on('block', (block) => sound.write(Buffer.from(block.slice().buffer)));
      await Promise.all([car.plugIn(), car.world.room.start()]);
      windows.connectPort('COM10', car.port);
      await use(car, env);
    } finally {
      await car.close();
      sound.destroy();
    }
  });
}

// Also after a failure or an interruption, and before the folders are deleted.
process.prependListener('exit', () => windows.shutDown());
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
windows.boot();
windows.install();

test('devices lists the card, its host interfaces and the library', () =>
  atTheField(async (_, env) => {
    const listed = await succeeds(['devices'], { env });
    assert.match(listed, /^\* \d+ .*Focusrite.*\(8 inputs, Windows WASAPI\)/m);
    assert.match(listed, /^Library: PortAudio through koffi, from C:\\my project\\.*portaudio_x64.dll/m);
  }));

test('a card with too few inputs is cured by sounddevice, whose library is then found and heard through', () =>
  atTheField(async (_, env) => {
    writeFileSync(join(windows.project, 'wide.json'), '{ "audio": { "channels": 12 } }');
    const refused = await windows.start(['--audio', 'Scarlett', '--config', 'wide.json'], { env }).done;
    assert.match(refused.stderr, /has 8 inputs, but 12 are needed.*pip install/);
    assert.is(refused.code, 2);

    // Wine has no ASIO. In its place is the included library, with WASAPI given that name.
    const included = join(windows.project, 'node_modules/kitt-station/dist/portaudio/portaudio_x64.dll');
    const library = readFileSync(included);
    library.write('ASIO\0', library.indexOf('Windows WASAPI\0'));
    const python = join(windows.project, '.venv');
    const path = join(python, 'Lib/site-packages/_sounddevice_data/portaudio-binaries/libportaudio64bit-asio.dll');
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, library);
    // Unlike real ASIO, this stand-in blends the microphones unless all its channels are taken.
    writeFileSync(join(windows.project, 'wide.json'), '{ "audio": { "channels": 8 } }');
    try {
      const { stdout, stderr } = await windows.start(['check', ...HARDWARE, '--config', 'wide.json'], { env }).done;
      assert.match(stdout, /^pass +sound card .*: ASIO, 8 inputs .*libportaudio64bit-asio.dll/m, stdout + stderr);
      assert.match(stdout, /^pass +geometry/m, stdout);
    } finally {
      rmSync(python, { recursive: true });
    }
  }));

test('locate finds the car in files named by a pattern', async () => {
  const config = parseConfig({ beacon: { code: '0xA9347253' } });
  const place = { x: 120, y: 310 };
  writeFileSync(join(windows.project, 'a field.wav'), wavBytes(standingAt(config, place)));
  nearPoint(JSON.parse(await succeeds(['locate', '*.wav', '--json'])), place, 3);
});

test('piped commands with Windows line ends run in order, and a script compiles', async () => {
  mkdirSync(join(windows.project, 'scripts'));
  writeFileSync(join(windows.project, 'scripts/mine.ts'), "export default (kitt: any) => kitt.signal('mine');");
  const printed = await succeeds(['--fast'], { input: "loc()\r\ngoto(300, 250)\r\nrun('mine')\r\n" });
  assert.match(printed, /^x 2\d\d[^]*arrived at \((29|30)\d, 2[45]\d\)[^]*mine/);
});

test('the whole chime is played, though the station ends first', () =>
  withSpeakers(async ({ env, heard }) => {
    const printed = await succeeds([], { input: "signal('Here')\n", env: { ...env, KITT_SILENT: '' } });
    assert.is(printed, '\x07Here\n');
    // Wine's mixer may alter the samples a little, so the loud ones are counted.
    const loud = (samples, level) => samples.filter((value) => Math.abs(value) > level).length;
    const loudHeard = () => loud(new Int16Array(Uint8Array.from(heard()).buffer), 2 ** 13);
    await until(() => loudHeard() > 0.98 * loud(chime(), 0.25), loudHeard);
  }));

test('challenge A is driven through a COM port and an 8-channel sound card', () =>
  atTheField(async (car, env) => {
    const target = { x: 280, y: 280 };
    const course = ['--start', `${START.x},${START.y},90`, '--target', `${target.x},${target.y}`];
    await succeeds(['run', 'challenge-a', ...course, ...HARDWARE], { env });
    nearPoint(car.world.body.state, target, 30);
    assert.is(car.last('M'), 'M150');
  }));

test('the car stops when the station is killed', () =>
  atTheField(async (car) => {
    const { child, done } = windows.start(['--port', 'COM10'], { input: 'beacon(true)\ndrive(156, 300)\n' });
    await car.next('M156');
    assert.is(car.last('M'), 'M156');
    child.kill('SIGKILL');
    assert.is((await done).code, null);
    // Only a guard that knows that the station is gone switches the beacon off.
    await until(() => car.last('M') === 'M150' && car.last('A') === 'A0', 'the motor and the beacon to stop');
  }));

test("a team's Python program drives the simulated car, and is scored", async () => {
  const env = windows.installPython();
  await succeeds(['init', '--python']);
  const task = ['--start', '230,0', '--target', '150,300', '--', '{start}', '{target}'];
  const { score } = JSON.parse(
    await succeeds(['run', 'challenge_a.py', '--fast', '--json', ...task], { env, viaCmd: true }),
  );
  assert.equal([score.points, score.touches], [65, 0]);
});

test.run();
