import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { distance } from '#host/base/geometry.js';
import { readRun } from '#host/runs/reader.js';
import { fails, near } from '../support/assert.js';
import { folderWith, VERSION_1_RUN } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { simulate } from '../support/virtual.js';

const test = suite('what a run has learnt');

test('it can be kept as the profile, and the second attempt stops nearer for it', async () => {
  const cwd = folderWith();
  const race = ['run', 'challenge-a', '--fast', '--race', '--json', '--car', 'course'];
  const attempt = async () => kittInProcess([...race, '--start', '240,5,90', '--target', '110,370'], { cwd });
  const first = await attempt();
  const { log, truth } = JSON.parse(first.stdout);
  assert.match(first.stderr, `kitt calibrate ${log} --write`);
  assert.is((await kittInProcess(['calibrate', log, '--write'], { cwd })).code, 0);
  const { car } = JSON.parse(readFileSync(join(cwd, 'kitt.json'), 'utf8'));
  near(car.speeds[165], 168, 30);
  near(car.braking, 130, 100);
  const missOf = (end) => distance(end, { x: 110, y: 370 });
  assert.ok(missOf(JSON.parse((await attempt()).stdout).truth) < 0.6 * missOf(truth));
});

test('before the car has driven there is nothing to keep', async () => {
  await simulate({}, ({ kitt: commands }) => fails(() => commands.keepLearnt(), /Nothing has been learnt/));
  const { code, stderr } = await kittInProcess(['calibrate', VERSION_1_RUN]);
  assert.equal([code, /holds nothing that was learnt/.test(stderr)], [2, true]);
});

test('challenge C prints and logs where its obstacle stands, or says that it saw none', async () => {
  const cwd = folderWith();
  const run = (bin) =>
    kittInProcess(
      ['run', 'challenge-c', '--fast', '--race', '--start', '230,0', '--target', '230,400', '--obstacle', bin],
      {
        cwd,
      },
    );
  assert.match((await run('230,200')).stdout, /Remembered: obstacle at \(2[23]\d, (19|20)\d\)/);
  near(readRun(join(cwd, 'runs')).history.latest('obstacles').list[0].y, 200, 12);
  assert.match((await run('30,200')).stdout, /No obstacle was seen/);
});

test.run();
