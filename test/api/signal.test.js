import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { chime } from '#host/audio/chime.js';
import { folderWith } from '../support/files.js';
import { kitt } from '../support/kitt.js';
import { needs } from '../support/needs.js';
import { withPulseAudio, withSpeakers } from '../support/sound-server.js';
import { until } from '../support/until.js';

const test = suite('the arrival signal');
const onLinux = needs(test, process.platform === 'linux', "it needs Linux's players");
const SCRIPT = { 'scripts/s.js': "export default (kitt) => kitt.signal('Here');" };

/** Runs the script with sound allowed. */
const run = (env, flags = [], files = SCRIPT) =>
  kitt(['run', 's', ...flags], { cwd: folderWith(files), env: { KITT_SILENT: '', ...env } });

withPulseAudio(test)('the whole chime comes out of the speakers, though the run ends first', () =>
  withSpeakers(async ({ env, heard }) => {
    const { code, stdout, stderr } = await run(env);
    assert.equal([code, stdout], [0, '\x07Here\n']);
    assert.not.match(stderr, 'Warning');
    const played = Buffer.from(Int16Array.from(chime(), (value) => Math.round(value * 2 ** 15)).buffer);
    await until(() => heard().includes(played), 'every sample of the chime');
  }),
);

onLinux('with no player the run succeeds, says so once, and keeps stdout for its result', async () => {
  const twice =
    "export default async (kitt) => { await kitt.signal('1'); await kitt.wait(0.4); await kitt.signal('2'); };";
  const { code, stdout, stderr } = await run({ PATH: folderWith() }, ['--json'], { 'scripts/s.js': twice });
  assert.equal([code, JSON.parse(stdout).ok], [0, true]);
  assert.is(stderr.split('chime cannot be played: no player is installed').length, 2, stderr);
  assert.ok(stderr.includes('\x071\n') && stderr.includes('\x072\n'));
});

onLinux('a player that hangs holds nothing up, and --fast starts none', async () => {
  const PATH = folderWith({ paplay: '#!/bin/sh\necho $$ > "$0.pid"\nexec /bin/sleep 60\n' });
  const [player, pidFile] = [join(PATH, 'paplay'), join(PATH, 'paplay.pid')];
  chmodSync(player, 0o755);
  assert.is((await run({ PATH }, ['--fast'])).stdout, '\x07Here\n');
  assert.not.ok(existsSync(pidFile));
  assert.is((await run({ PATH })).code, 0);
  const pid = await until(() => existsSync(pidFile) && Number(readFileSync(pidFile, 'utf8')));
  assert.not.throws(() => process.kill(pid), 'the player should have outlived the run');
});

test.run();
