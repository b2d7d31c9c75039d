import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { bindCommands, robotScripts } from '#host/fast-robots/commands/index.js';
import { parseSettings } from '#host/fast-robots/settings.js';
import { simulateRobot } from '#host/fast-robots/simulation.js';
import { fails, nearPoint } from '../support/assert.js';
import { driveWaypoints } from '../support/robot.js';

const test = suite("the robot's waypoints");

async function withRobot(settings, use) {
  const simulation = await simulateRobot({ fast: true });
  const { robot } = simulation;
  Object.assign(robot.profile.settings, settings);
  await use({
    ...simulation,
    commands: bindCommands({ robot, scripts: robotScripts(), signal: robot.signal }),
  }).finally(simulation.close);
}

test('the script reaches all nine within 30 cm, untouched', async () => {
  const { misses, touches, failure } = await driveWaypoints(7);
  assert.equal([misses.length, touches, failure], [9, 0, undefined]);
  assert.ok(Math.max(...misses) <= 30, String(misses));
});

test('it drives by other commands too: bare readings, a clockwise turn, and a drive in ms', () => {
  const settings = parseSettings({
    stop: 'STOP',
    scan: { send: ['LOCALIZATION', 20], count: 18 },
    turn: { send: ['RIGHT', 2.5, '{degrees}'], clockwise: true, seconds: 1 },
    drive: { send: ['FORWARD', '{ms}'], speed: 50, seconds: 0.5 },
  });
  return withRobot(settings, async ({ board, body, commands }) => {
    board.learn({
      async LOCALIZATION() {
        for (let reading = 0, yaw = 0; reading < 18; reading++) {
          await board.say(String(Math.round(10 * body.read())));
          yaw += body.turn(((reading + 1) * Math.PI) / 9 - yaw);
        }
      },
      RIGHT: ([, degrees]) => void body.turn((-degrees * Math.PI) / 180),
      FORWARD: ([ms]) => body.drive(ms / 20),
    });
    await commands.goto(-20, -10);
    nearPoint(body.pose, { x: -20, y: -10 }, 22);
  });
});

test('nothing moves without a stop command or the three commands, or towards a wall', async () => {
  for (const [settings, goal, reason] of [
    [{ stop: undefined }, [0, 0], /needs a stop command/],
    [{ turn: undefined }, [0, 0], /Name your commands in robot.json/],
    [{ drive: { send: ['DRIFE', '{mm}'] } }, [0, 0], /Did you mean 'DRIVE'/],
    [{}, [100, 10], /in a wall/],
  ])
    await withRobot(settings, async ({ body, commands }) => {
      const before = body.pose;
      await fails(() => commands.goto(...goal), reason);
      assert.is(body.pose, before);
    });
  await fails(() => parseSettings({ drive: { send: ['DRIVE', '{ms}'] } }), /needs "speed"/);
});

test('a robot whose scans fit nowhere is not driven', () =>
  withRobot({}, async ({ board, body, commands }) => {
    let drives = 0;
    body.read = () => board.random.between(20, 400);
    board.learn({ DRIVE: () => void drives++ });
    await fails(() => commands.goto(0, 0), /unsure after 4 scans/);
    assert.is(drives, 0);
  }));

test.run();
