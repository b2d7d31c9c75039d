import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { openChannel } from '#host/loader/channel.js';
import { outcomeOf } from '#host/runs/outcome.js';
import { readRun } from '#host/runs/reader.js';
import { near, nearPoint } from '../support/assert.js';
import { folderWith } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { kitt } from '../support/kitt.js';
import { program, PYTHON, runPython, withPython } from '../support/python.js';

const programs = suite("a team's Python program");
const [test, withNumPy] = [withPython(programs), withPython(programs, 'numpy')];
const FAST = ['--fast', '--json'];
const SERIAL = 'import serial, sys, time\nport = serial.Serial("COM10", 115200, rtscts=True)\n';
const logOf = (cwd) => readRun(join(cwd, 'runs'));

test('it runs as under python, with its own modules, arguments and input, but with the stand-ins first', async () => {
  const source = `import sys, serial, kitt\nprint(__name__, sys.argv, input(), kitt.MINE, serial.Serial("x").is_open)`;
  const files = { 'serial.py': 'raise ImportError', 'kitt.py': 'MINE = 7' };
  const args = ['--fast', '--start', '0,100', '--via', '1,2', '--via', '3,4', '--', '-v', '1.50', '{start}', '{via}'];
  const { code, stdout, stderr } = await runPython(source, args, { files, run: kitt, input: 'typed\n' });
  assert.equal([code, stdout.trim()], [0, "__main__ ['main.py', '-v', '1.50', '0,100,0', '1,2', '3,4'] typed 7 True"]);
  assert.match(
    stderr,
    /^Running main.py with .*serial, pyaudio, sounddevice and KITT_Simulator are the station's stand-ins/m,
  );
});

test('nothing rescues it on the simulator, and the run names what would bite at the field', async () => {
  const source = `${SERIAL}port.write(b"M200\\nF10000\\nB\\x88\\x13\\nM160\\n")\ntime.sleep(1)`;
  const { code, stdout, stderr, cwd } = await runPython(source, [
    ...FAST,
    '--obstacle',
    '230,250',
    '--target',
    '230,400',
  ]);
  const { score } = JSON.parse(stdout);
  assert.equal([code, score.touches, score.challenge, score.points], [1, 1, 'C', 0]);
  assert.match(stderr, 'cm, 1 touch, 0 points');
  const report = (await kittInProcess(['report', 'runs'], { cwd })).stdout;
  for (const pitfall of [/'M200'.*M135 to M165/, /'F10000'.*binary/, /bitRate 34835.*big-endian/, /motor at 160/])
    assert.match(report, pitfall);
  const sent = logOf(cwd).history.of('command', logOf(cwd).start);
  assert.equal([sent.length, sent.at(-1).text], [4, 'M160']);
});

withNumPy('it hears its own beacon in its own format, and so does the station', async () => {
  const cwd = folderWith();
  const flags = ['--python', PYTHON, ...FAST, '--log-audio', '--start', '200,100,90'];
  const { stdout, stderr } = await kittInProcess(['run', program('from_the_docs.py'), ...flags, '--', '2'], { cwd });
  assert.match(stderr, 'heard (22050, 8) True');
  const { history } = logOf(cwd);
  nearPoint(history.latest('pose'), JSON.parse(stdout).truth, 10);
  assert.ok(history.of('fix').filter(({ ok }) => ok).length > 12);
  assert.equal([history.latest('beacon').code, history.latest('beacon').carrier], ['0x92340F1B', 5000]);
  assert.is(JSON.parse((await kittInProcess(['replay', 'runs', '--relocate', '--json'], { cwd })).stdout).lost, 0);
});

withNumPy("the course's simulator is placed, has its state, and records; marks get their error", async () => {
  const source = `import kitt, time
from KITT_Simulator.serial_simulator import Serial
from KITT_Simulator.sounddevice_simulator import sounddevice
car = Serial("/dev/ttyUSB0", 115200, x=100, y=150, theta=0)
state, card = car.state, sounddevice()
stream = card.open(input_device_index=1, channels=5, format="float32", rate=44100, input=True)
fix = kitt.locate(stream.read(22050)[0], 44100, channels=5)
kitt.mark(fix.x + 30, fix.y)
car.write(b"M160\\n"); time.sleep(1); car.write(b"M150\\n"); time.sleep(5)
print(card.get_device_info_by_index(1)["name"], state.x > 120, state.motor_command, state.beacon, kitt.task.target)
stream.read(44100), stream.read(5 * 44100)`;
  const { stdout, stderr, cwd } = await runPython(source, [...FAST, '--target', '200,150', '--car', 'course']);
  assert.match(stderr, 'Scarlett 18i20 True 150 True (200, 150)');
  const { readState, truth } = JSON.parse(stdout);
  assert.ok(readState);
  nearPoint(truth, { x: 217, y: 150 }, 8);
  const { marks, pitfalls } = outcomeOf(logOf(cwd));
  near(marks.medianError, 30, 6);
  assert.match(pitfalls.join(), /sound that was [45].\d s old.*a piece missing/);
});

test('--start outranks the place that a program names', async () => {
  const source = 'from KITT_Simulator.serial_simulator import Serial\nSerial("COM1", 115200, x=100, y=150)';
  nearPoint(JSON.parse((await runPython(source, [...FAST, '--start', '0,300'])).stdout).truth, { x: 0, y: 300 }, 1);
});

test("with --fast its clocks follow the simulator's, and computing costs what it takes", async () => {
  const source = `${SERIAL}from datetime import datetime
clocks = lambda: [time.time(), time.monotonic(), time.perf_counter_ns() / 1e9, datetime.now().timestamp()]
before, work = clocks(), time.process_time()
time.sleep(100)
while time.process_time() < work + 0.3: pass
port.timeout = 50; port.read()
print([150.3 < late - early < 170 for early, late in zip(before, clocks())])`;
  const { stdout, stderr } = await runPython(source, [...FAST, '--no-log']);
  assert.match(stderr, '[True, True, True, True]');
  assert.ok(JSON.parse(stdout).seconds > 150.3);
});

test('with --fast events and polls leap too, asyncio is named, and a class may keep a clock', async () => {
  const source = `${SERIAL}import asyncio, threading
class Timer: now, sleep = time.time, time.sleep
timer = Timer()
start = timer.now()
timer.sleep(1)
print("event", threading.Event().wait(60))
print("leapt", 61 < timer.now() - start < 80)
start, polls = timer.now(), 0
while timer.now() < start + 1: polls += 1 + port.in_waiting
print("few polls", polls <= 201)
asyncio.run(asyncio.sleep(0.01))`;
  const { stderr } = await runPython(source, [...FAST, '--no-log'], { run: kitt, timeout: 30_000 });
  for (const line of ['event False', 'leapt True', 'few polls True', 'asyncio loop, so from here on it runs in real'])
    assert.match(stderr, line);
});

withNumPy('with --fast a recording fills its array, however the program passes the time', async () => {
  const source = `${SERIAL}import sounddevice, threading
def spin():
    end = time.time() + 0.3
    while time.time() < end: pass
port.timeout, filled = 0.3, []
for wait in (port.read, spin, lambda: (threading.Thread().start(), time.sleep(0.6))):
    recording = sounddevice.rec(4800, 48000, 5)
    wait()
    filled.append(recording[-100:].any())
print(*filled)`;
  assert.match((await runPython(source, FAST)).stderr, 'True True True');
});

test('a mark that is no position does not end the program, and is named', async () => {
  const { code, stderr } = await runPython('import kitt\nkitt.mark(float("nan"), 1)\nkitt.mark(None, 1e99)', FAST);
  assert.equal([code, stderr.match(/Warning: .*mark.*/g)?.length], [0, 1]);
});

test('a failed trial names the line that raised, or why there was no input', async () => {
  const cwd = folderWith({ 'main.py': 'import menu\nmenu.ask()', 'menu.py': 'def ask():\n    input()' });
  const { stderr } = await kittInProcess(['trials', 'main.py', '--python', PYTHON, '--runs', '1'], { cwd });
  assert.match(stderr, /raised EOFError at menu.py:2: .*Trials give no keyboard input/);
});

test('a thread makes it run in real time, which is said', async () => {
  const source = `${SERIAL}import threading
thread = threading.Thread(target=lambda: print(port.read_until(b"\\x04")[:3]))
thread.start(); time.sleep(0.1); port.write(b"Sd\\n")`;
  assert.match(
    (await runPython(source, FAST)).stderr,
    /started a thread, so from here on it runs in real time[^]*b'USL'/,
  );
});

test('its traceback is shown as Python prints it, and a call or a package that is missing is named', async () => {
  const source = 'def half(x):\n    return x / 0\nhalf(1)\n';
  const { code, stderr, cwd } = await runPython(source, ['--fast']);
  assert.is(code, 1);
  assert.ok(stderr.includes((await kitt(['main.py'], { via: [PYTHON], cwd })).stderr), stderr);
  for (const [other, reason] of [
    [`${SERIAL}port.send_break()`, /stand-in lacks serial.Serial.send_break/],
    ['import pyaudio\npyaudio.paMME', /stand-in lacks pyaudio.paMME/],
    ['import no_such_package', /Install it with: .* -m pip install no_such_package/],
    ['raise SystemExit(3)', /exit code 3/],
  ])
    assert.match(JSON.parse((await runPython(other, FAST)).stdout).reason, reason);
});

programs('no Python, or an old one, gets the remedy', async () => {
  const cwd = folderWith({ 'main.py': '' });
  const none = await kitt(['run', 'main.py'], { cwd, env: { PATH: cwd, VIRTUAL_ENV: '', CONDA_PREFIX: '' } });
  assert.equal([none.code, /No Python runs as .*Install Python 3.10/.test(none.stderr)], [2, true]);
  if (process.platform === 'win32') return;
  const venv = folderWith({ 'bin/python': `#!/bin/sh\necho '["/old/python", 3, 8]'` });
  chmodSync(join(venv, 'bin/python'), 0o755);
  assert.match(
    (await kitt(['run', 'main.py'], { cwd, env: { VIRTUAL_ENV: venv } })).stderr,
    /Python 3.8, which is too old/,
  );
});

programs('the channel answers only one who has the secret', async () => {
  const asked = [];
  const channel = await openChannel(async ({ op }) => ({ result: asked.push(op) }));
  const [port, secret] = channel.address.split(':');
  const ask = (given, op) => {
    const socket = connect(Number(port), '127.0.0.1').on('error', () => undefined);
    socket.write(`${given}\n${JSON.stringify({ op, args: [] })}\n`);
    return Promise.race([once(socket, 'data'), new Promise((resolve) => socket.on('close', resolve))]);
  };
  await Promise.all([ask('0'.repeat(32), 'stranger'), ask(secret, 'ours')]);
  channel.close();
  assert.equal(asked, ['ours']);
});

withNumPy('the example of kitt init passes trials, with nothing of ours but the stand-ins', async () => {
  const cwd = folderWith();
  await kittInProcess(['init', '--python'], { cwd });
  assert.not.match(readFileSync(join(cwd, 'challenge_a.py'), 'utf8'), /import kitt/);
  const trials = ['trials', 'challenge_a.py', '--python', PYTHON, '--runs', '2', '--json', '--', '{start}', '{target}'];
  const { passed, readState } = JSON.parse((await kittInProcess(trials, { cwd })).stdout);
  assert.equal([passed, readState], [2, 0]);
});

test('trials fix the task on request, stop a program that never ends, and say if it read the truth', async () => {
  const cwd = folderWith({
    'main.py': `import kitt, time
from KITT_Simulator.serial_simulator import Serial
assert kitt.task.start == (0, 100, 0) and kitt.task.target == (300, 100) and abs(Serial("COM1").state.y - 100) < 10
time.sleep(1e6)`,
  });
  const task = ['--start', '0,100', '--target', '300,100'];
  const { stdout, stderr } = await kittInProcess(['trials', 'main.py', '--python', PYTHON, '--runs', '1', ...task], {
    cwd,
  });
  assert.match(
    stderr,
    /The 300 s that the rules allow are over.\n {2}kitt trials main.py --runs 1 --seed 1 .*--start=0,100 --target=300,100/,
  );
  assert.match(stdout, '1 of them read .state');
});

test('a program may hand the car to the station', async () => {
  const source = 'import kitt\nwith kitt.connect() as station:\n    station.goto(*kitt.task.target, empty_field=True)';
  const { stdout } = await runPython(source, [...FAST, '--start', '230,0', '--target', '260,200']);
  assert.ok(JSON.parse(stdout).score.miss < 10, stdout);
});

programs.run();
