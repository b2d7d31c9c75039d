import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { parseConfig } from '#host/config/load.js';
import { ScriptLibrary } from '#host/loader/library.js';
import { PYTHON_FOLDER } from '#host/loader/python.js';
import { reloadOnSave, useParts } from '#host/parts/use-parts.js';
import { readRun } from '#host/runs/reader.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { fileWith, folderWith, wavBytes } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { kitt } from '../support/kitt.js';
import { PYTHON, withPython } from '../support/python.js';
import { standingAt } from '../support/sound.js';
import { until } from '../support/until.js';
import { simulate } from '../support/virtual.js';

const parts = suite('parts and the library in Python');
const [test, withNumPy] = [withPython(parts), withPython(parts, 'numpy')];
const LOCALIZER = join(PYTHON_FOLDER, 'examples', 'localizer.py');
const DRIVER = `import math
def planner(task):
    return [(task.start.x, task.start.y), {"x": task.goal.x, "y": task.goal.y}] if task.car.turning_radius > 50 else None
def controller(step):
    x, y = step.path[-1]
    bearing = math.degrees(math.atan2(y - step.pose.y, x - step.pose.x)) - step.pose.heading
    return {"motor": 158 if step.pose.speed < 40 else 150, "steering": 150 + max(-50, min(50, 2 * bearing))}
`;
const library = () => new ScriptLibrary(undefined, { python: PYTHON });

function withParts(path, use, scripts = library()) {
  return simulate({}, async (simulation) => {
    await simulation.kitt.place(230, 0, 90);
    await simulation.clock.hold(useParts(simulation.station.parts, scripts, [path]));
    await use(simulation);
  });
}

test('a planner and a controller drive the car', () =>
  withParts(fileWith('mine.py', DRIVER), async ({ kitt: commands, world }) => {
    await commands.goto(240, 200);
    nearPoint(world.body.state, { x: 240, y: 200 }, 25);
  }));

test('a controller that raises, hangs, exits, returns nonsense or heads off the field stops the car', async () => {
  for (const [body, pattern] of [
    ['1 / 0', /controller in .*mine.py threw at mine.py:3: ZeroDivisionError/],
    ['while True: pass', /controller in .*mine.py hung/],
    ['raise SystemExit(3)', /exited with code 3/],
    [
      'return {"motor": float("nan"), "steering": 150}',
      /returned \{ motor: 'nan', steering: 150 \}. It must return \{"motor": …/,
    ],
    ['pass', /overruled.*field's edge/],
  ]) {
    const source = `def controller(step):\n    if step.pose.y > 30:\n        ${body}\n    return {"motor": 165, "steering": 150}`;
    await withParts(fileWith('mine.py', source), async ({ kitt: commands, world }) => {
      // Without the sensors, no ghost echo can stop the car before the edge does.
      await fails(() => commands.goto(230, 420, { sensors: false }), pattern);
      await commands.wait(0.5);
      near(world.body.state.speed, 0, 5);
    });
  }
});

test('a save of the file or of its module is loaded, and a broken one keeps the last good version', async () => {
  const folder = folderWith({
    'mine.py': 'from ends import END\ndef planner(task): return END',
    'ends.py': 'END = "first"',
  });
  const [scripts, said] = [library(), []];
  const use = async ({ station, clock }) => {
    const answer = () => clock.hold(station.parts.get('planner').call({}));
    reloadOnSave(station.parts, scripts, (text) => said.push(text));
    await clock.hold(scripts.watch());
    for (const [source, pattern] of [
      ['END = "other"', /Reloaded the planner/],
      ['END = (', /SyntaxError.*last good version/],
    ]) {
      writeFileSync(join(folder, 'ends.py'), source);
      await clock.hold(
        until(
          () => pattern.test(said.at(-1)),
          () => said.join(),
        ),
      );
      assert.is(await answer(), 'other');
    }
  };
  await withParts(join(folder, 'mine.py'), use, scripts).finally(() => scripts.close());
});

withNumPy("a localizer is set beside the station's, on a recording and in trials", async () => {
  const place = { x: 120, y: 310 };
  const path = fileWith('a.wav', wavBytes(standingAt(parseConfig({ beacon: { code: '0xA9347253' } }), place)));
  const use = ['--use', LOCALIZER, '--python', PYTHON, '--json'];
  const located = JSON.parse((await kittInProcess(['locate', path, ...use])).stdout);
  for (const result of [located, located.ours]) nearPoint(result, place, 5);
  const { passed, ours, costMs } = JSON.parse(
    (await kittInProcess(['trials', 'challenge-a', '--runs', '1', ...use])).stdout,
  );
  assert.ok(passed === 1 && ours.passed === 1 && costMs.localizer.mean > 0);
});

withNumPy('kitt python makes import kitt work in an environment, where it connects and locates', async () => {
  const cwd = folderWith();
  execFileSync(PYTHON, ['-m', 'venv', '--without-pip', '--system-site-packages', cwd]);
  const installed = await kitt(['python'], { env: { VIRTUAL_ENV: cwd } });
  const [, python] = /works in (.*);/.exec(installed.stdout);
  assert.ok(python.startsWith(cwd));
  const source = `import kitt, numpy
with kitt.connect(fast=True, config={"field": {"width": 480}}) as station:
    station.place(100, 0, 90)
    print(station.simulated, station.goto(120, 200, race=True).miss < 20, abs(station.loc()["y"] - 200) < 25)
    station.record(0.5, "a.wav")
    for bad in (lambda: station.drive(999), station.fly, lambda: kitt.locate(numpy.ones((2, 9000)), 48000)):
        try: bad()
        except kitt.InputError as error: print(error)
samples = numpy.fromfile("a.wav", "<f4")[-5 * 20000:].reshape(-1, 5)
for array in (samples, (32767 * samples.T).astype("int16")):
    print(abs(kitt.locate(array, 48000, config={"field": {"width": 480}}).y - 200) < 25)
print(kitt.locate(samples, 44100, config={"field": {"width": 480}, "beacon": {"code": "0xA9347253"}}).warnings[0])`;
  const { stdout, stderr } = await kitt(['-c', source], { via: [python], cwd, env: { PATH: '' } });
  assert.match(
    stdout,
    /^True True True\n.*135.*\nThere is no command fly.*\nThe array has 2 channels.*\nTrue\nTrue\nthe sound fits 48000 Hz.* Hz. Check the rate that you gave.\n$/,
    stdout + stderr,
  );
});

withNumPy('from plain Python, marks, streams and locate() follow the station that is open', async () => {
  const source = `import kitt, numpy
def refusal(action):
    try: action()
    except (kitt.InputError, kitt.JobError) as error: print(error)
with kitt.connect(fast=True, runs_dir="runs") as station:
    kitt.mark(12, 34)
    station.drive(158, 0.1)
    print("goto" in dir(station))
kitt.use_stand_ins()
import sounddevice
stream = sounddevice.InputStream()
stream.start()
sounddevice.rec(10**6, channels=1)
with kitt.use_stand_ins():
    refusal(lambda: stream.read(1))
    stream.close()
kitt.mark(1, 2)
print(kitt.locate(numpy.zeros((9000, 5)), 44100).warnings)
refusal(lambda: kitt.locate(bytes(9000), 44100, channels=5))
refusal(lambda: kitt.locate(numpy.zeros((9001, 1)), 44100, channels=5))`;
  const cwd = folderWith();
  const { stdout, stderr } = await kitt(['-c', source], { via: [PYTHON], cwd, env: { PYTHONPATH: PYTHON_FOLDER } });
  assert.match(
    stdout,
    /^True\nThe station has ended.*\n\[\]\n.*frombuffer.*\n.*9001.*5 channels.*\n$/,
    stdout + stderr,
  );
  assert.not.match(stderr, 'Traceback');
  assert.is(readRun(join(cwd, 'runs')).history.latest('mark').y, 34);
});

parts.run();
