import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { parseConfig } from '#host/config/load.js';
import { leastTime } from '#host/trials/least-time.js';
import { near } from '../support/assert.js';
import { simulate } from '../support/virtual.js';

const test = suite('the least possible time');
const { field } = parseConfig({});
const start = { x: 230, y: 20, heading: Math.PI / 2 };

test('on a straight it is the time of the true car at full throttle and then full reverse', () =>
  simulate({ deaf: true, scene: { start }, car: { straight: 150 } }, async ({ kitt, clock, world: { body } }) => {
    const timeWhen = async (isDone) => {
      while (!isDone(body.state)) await kitt.wait(0.002);
      return clock.now();
    };
    await kitt.drive(165);
    const setOff = await timeWhen(({ speed }) => speed > 0);
    await timeWhen(({ y }) => y > 250);
    await kitt.drive(135);
    const seconds = (await timeWhen(({ speed }) => speed <= 0)) - setOff;
    near(leastTime(body.car, field, { start }, [body.state]), seconds, 0.03 * seconds);
  }));

test('a bin in the way, and a stop on the way, each take longer', () =>
  simulate({ deaf: true }, ({ world: { body } }) => {
    const target = { x: 230, y: 400 };
    const direct = leastTime(body.car, field, { start }, [target]);
    const around = leastTime(body.car, field, { start, obstacles: [{ x: 230, y: 200, radius: 15 }] }, [target]);
    assert.ok(around > direct && around < 1.3 * direct, `${around} s against ${direct} s`);
    assert.ok(leastTime(body.car, field, { start }, [{ x: 230, y: 200 }, target]) > 1.25 * direct);
  }));

test.run();
