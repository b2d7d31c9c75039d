// The same programs, with the real libraries and with the stand-ins.

import { existsSync, readdirSync } from 'node:fs';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { Random } from '#host/base/random.js';
import { kitt } from '../support/kitt.js';
import { program, PYTHON, withPython } from '../support/python.js';
import { withPulseAudio, withSoundServer } from '../support/sound-server.js';
import { withSocat, withWiredCar } from '../support/wired.js';

const test = suite('the stand-ins');

async function printedBy(running) {
  const { code, stdout, stderr } = await running;
  assert.is(code, 0, stdout + stderr);
  return stdout.split('\n');
}

const onTheStation = (name, ...args) => printedBy(kitt(['run', program(name), '--python', PYTHON, ...args]));
const byItself = (name, args, env) => printedBy(kitt([program(name), ...args], { via: [PYTHON], env }));

withSocat(withPython(test, 'serial'))(
  'serial behaves as pyserial does, on the simulator and on a real port',
  async () => {
    const real = await withWiredCar((car) => byItself('with_serial.py', [car.port]));
    assert.ok(real.length > 20);
    assert.equal(await onTheStation('with_serial.py', '--fast', '--', 'COM3'), real);
    assert.equal(await withWiredCar((car) => onTheStation('with_serial.py', '--port', car.port, '--', 'COM3')), real);
  },
);

withPulseAudio(withPython(test, 'pyaudio', 'sounddevice'))('pyaudio and sounddevice behave as the real ones do', () =>
  withSoundServer(async ({ env, play }) => {
    const random = new Random(1);
    play(
      Float32Array.from({ length: 5 * 48_000 }, () => random.normal(0.01)),
      60,
    );
    // A Python from conda has its own ALSA, which lacks the plug-in for PulseAudio.
    const ALSA_PLUGIN_DIR = readdirSync('/usr/lib')
      .map((name) => `/usr/lib/${name}/alsa-lib`)
      .find(existsSync);
    const [real, ours] = await Promise.all([
      byItself('with_sound.py', [], { ...env, ALSA_PLUGIN_DIR }),
      onTheStation('with_sound.py'),
    ]);
    assert.ok(real.length > 30);
    assert.equal(ours, real);
  }),
);

test.run();
