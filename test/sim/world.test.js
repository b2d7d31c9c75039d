import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { sleep } from '#host/base/clock.js';
import { distance, distance3 } from '#host/base/geometry.js';
import { median } from '#host/base/numbers.js';
import { Random } from '#host/base/random.js';
import { parseConfig } from '#host/config/load.js';
import { Room } from '#host/sim/room.js';
import { World } from '#host/sim/world.js';
import { voiceOf } from '#host/sim/voice.js';
import { near } from '../support/assert.js';
import { firstPeakPosition, highestPeakPosition } from '../support/manual-method.js';
import { pulsesIn } from '../support/sound.js';
import { onVirtualTime, simulate } from '../support/virtual.js';

const test = suite('simulator');
const SOUTH = { start: { x: 230, y: 0, heading: Math.PI / 2 } };

test('a seed repeats a run exactly, and another seed gives another', async () => {
  const run = (seed) =>
    simulate({ seed }, async ({ kitt }) => {
      await kitt.drive(160, 1);
      return [await kitt.loc(), await kitt.ping(5), await kitt.dist(1)];
    });
  assert.equal(await run(5), await run(5));
  assert.not.equal(await run(5), await run(6));
});

test('the car has a dead zone, a dead time, no watchdog, and reverse as a brake that then drives back', () =>
  onVirtualTime(async (clock) => {
    const { firmware, body } = new World(clock, parseConfig({}), 1, { deadTime: 0.1, braking: 600 });
    const speedAfter = async (command, seconds) => {
      firmware.receive(Buffer.from(`${command}\n`));
      await sleep(clock, seconds);
      return body.state.speed;
    };
    assert.equal([await speedAfter('M153', 1), await speedAfter('M165', 0.08)], [0, 0]);
    assert.ok((await speedAfter('D150', 1.5)) > 100);
    assert.ok((await speedAfter('M135', 0.6)) < 0);
    assert.is(await speedAfter('M150', 5), 0);
  }));

test('a bin stops the car, counts as a touch, and shows on the sensors among ghosts and zeros', () =>
  simulate(
    { deaf: true, scene: { ...SOUTH, obstacles: [{ x: 230, y: 440, radius: 15 }] } },
    async ({ kitt, world, station }) => {
      const values = [];
      station.car.on('reply', ({ value }) => values.push(value.left));
      await kitt.wait(200);
      const share = (matches) => values.filter(matches).length / values.length;
      near(median(values), 407, 3);
      near(
        share((value) => value === 0),
        0.012,
        0.011,
        'the share of zeros',
      );
      near(
        share((value) => value > 0 && value <= 352),
        0.15,
        0.1,
        'the share of ghosts',
      );
      world.stage({ ...SOUTH, obstacles: [{ x: 230, y: 100, radius: 15 }] });
      world.link.write(Buffer.from('M160\n'));
      await kitt.wait(3);
      near(world.body.state.y, 100 - 15 - 26, 2);
      assert.is(world.body.touches, 1);
    },
  ));

test('the room adds no delay of its own, and a moving source shifts in pitch', () =>
  onVirtualTime(async (clock) => {
    const microphone = { channel: 1, x: 0, y: 0, z: 0, gain: 100 };
    const acoustics = {
      microphones: [microphone],
      speed: 34_300,
      tailGain: 0,
      paths: (from) => [{ length: distance3(from, microphone), gain: 1 }],
    };
    const room = new Room(clock, { rate: 48_000, channels: 1 }, acoustics, new Random(1));
    const samples = [];
    room.on('block', (block) => samples.push(...block));
    await room.start();
    const twoClicks = Float32Array.from({ length: 2000 }, (_, index) => Number(index === 0 || index === 1715));
    room.play(voiceOf(twoClicks, 48_000, 0.01, new Random(1)), 0.01, (seconds) => ({
      x: 343 + 200 * seconds,
      y: 0,
      z: 0,
    }));
    await sleep(clock, 0.1);
    assert.equal(
      samples.flatMap((value, index) => (value > 3 ? index : [])),
      [960, 960 + 1725],
    );
  }));

test("the manual's highest-peak method fails as often as on real recordings, where ours holds", async () => {
  const config = parseConfig({ beacon: { code: 'A9347253' } });
  const random = new Random(2);
  const [theirs, mended, ours, levels] = [[], [], [], []];
  for (let seed = 0; seed < 20; seed++) {
    const start = { x: random.between(30, 430), y: random.between(30, 430), heading: random.between(0, 6) };
    await simulate({ seed, scene: { start } }, async ({ kitt, world }) => {
      const fix = await kitt.loc();
      const samples = [];
      world.room.on('block', (block) => samples.push(...block));
      await kitt.wait(0.2);
      // As a team's localizer gets it: from 5 ms before the first arrival.
      const heard = pulsesIn({ ...world.room.format, samples: Float32Array.from(samples) }, config).find(
        ({ ok }) => ok,
      );
      const first = Math.min(...heard.microphones.map(({ arrival }) => arrival ?? Infinity));
      const period = samples.slice(5 * Math.max(0, Math.round((first - 0.005) * 48_000)));
      theirs.push(distance(highestPeakPosition(period, config), start));
      mended.push(distance(firstPeakPosition(period, config), start));
      ours.push(distance(fix, start));
      levels.push(...fix.microphones.map(({ level }) => level));
    });
  }
  assert.ok(theirs.filter((error) => !(error <= 30)).length >= 10, `the manual's errors are ${theirs}`);
  assert.ok(mended.filter((error) => error <= 15).length >= 18, `the first strong peak's errors are ${mended}`);
  assert.ok(Math.max(...ours) < 10);
  near(median(levels), -37.5, 7.5, 'the peak level');
});

test.run();
