// A team's Python over a pseudo-terminal: as a program, and in a notebook.

import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { PYTHON_FOLDER } from '#host/loader/python.js';
import { folderWith } from '../support/files.js';
import { kitt, startKitt } from '../support/kitt.js';
import { isRunning, program, PYTHON, withPython } from '../support/python.js';
import { until } from '../support/until.js';
import { withSocat, withWiredCar } from '../support/wired.js';

const real = suite('Python on a real car');
const test = withSocat(withPython(real));
const DRIVES = `import os, serial, sys, time
port = serial.Serial("COM10", 115200)
print("pid", os.getpid(), flush=True)
port.write(b"D160\\nM157\\n")
`;

function start(car, source, options) {
  return car.start(['run', 'main.py', '--python', PYTHON], { cwd: folderWith({ 'main.py': source }), ...options });
}

for (const [how, end, code] of [
  ['raises', ({ child }) => child.stdin.write('1 / 0\n'), 1],
  ['exits', ({ child }) => child.stdin.write('sys.exit()\n'), 0],
  ['is killed', (_, pid) => process.kill(pid, 'SIGKILL'), 1],
  ['gets Ctrl-C', ({ child }) => process.kill(-child.pid, 'SIGINT'), 1],
  ['loses its station', ({ child }) => child.kill('SIGKILL'), null],
]) {
  test(`the car stops, and no process stays, if the program ${how}`, () =>
    withWiredCar(async (car) => {
      const kitt = start(car, `${DRIVES}eval(input())`, { detached: true });
      await car.next('M157');
      const pid = Number(await until(() => /pid (\d+)/.exec(kitt.printed.stdout)?.[1]));
      end(kitt, pid);
      await until(() => car.last('M') === 'M150' && !isRunning(pid), 'the car and the program to stop');
      assert.equal([(await kitt.done).code, car.last('D')], [code, 'D160']);
    }));
}

test('it is braked for an echo, its beacon is left to it, and there is no .state', () =>
  withWiredCar(async (car) => {
    car.world.stage({ obstacles: [{ x: 230, y: 170, radius: 25 }] });
    const source = `import time
from KITT_Simulator.serial_simulator import Serial
port = Serial("COM10", 115200)
for _ in range(40): port.write(b"M159\\nM300\\n"); time.sleep(0.1)
port.state`;
    const { code, stderr } = await start(car, source).done;
    assert.match(stderr, /an obstacle that the sensors report[^]*Only the simulator has a .state/);
    assert.equal([code, car.world.body.touches, car.last('F'), car.last('M3')], [1, 0, undefined, undefined]);
  }));

test('it is scored where the car comes to rest', () =>
  withWiredCar(async (car) => {
    const cwd = folderWith({ 'main.py': `${DRIVES}time.sleep(1)` });
    const task = ['--start', '230,0', '--target', '230,50'];
    const { stderr } = await car.start(['run', 'main.py', '--python', PYTHON, ...task], { cwd }).done;
    assert.match(stderr, /Challenge A: miss .* points\.\n/);
  }));

test('a second connect() takes the port over, and a station that is dropped ends', () =>
  withWiredCar(async (car) => {
    const source = `import kitt, os
first = kitt.connect(port=${JSON.stringify(car.port)})
print(kitt.connect(port=${JSON.stringify(car.port)}).status().motor)
try: os.waitpid(-1, os.WNOHANG)
except ChildProcessError: print("none left")`;
    const { stdout, stderr } = await kitt(['-c', source], { via: [PYTHON], env: { PYTHONPATH: PYTHON_FOLDER } });
    assert.is(stdout, '150\nnone left\n', stdout + stderr);
  }));

withSocat(withPython(real, 'numpy', 'ipykernel', 'jupyter_client'))(
  'a notebook drives, and its interrupt and restart stop the car',
  () =>
    withWiredCar(async (car) => {
      const kernel = startKitt([program('notebook.py')], { via: [PYTHON], env: { PYTHONPATH: PYTHON_FOLDER } });
      const run = async (code) => {
        const seen = kernel.printed.stdout.length;
        kernel.child.stdin.write(`${JSON.stringify(code)}\n`);
        const answer = () => /.*\n/.exec(kernel.printed.stdout.slice(seen))?.[0];
        return JSON.parse(await until(answer, () => kernel.printed.stderr));
      };
      try {
        await run('import kitt, time; kitt.use_stand_ins(car="course")');
        const course = `from KITT_Simulator.serial_simulator import Serial
serial = Serial("/dev/ttyUSB0", 115200); serial.write(b"M165\\n"); time.sleep(0.3)
print(serial.state.y > 30, serial.state.motor_command)`;
        assert.is(await run(course), 'True 165\n');
        await run('print("now", flush=True); time.sleep(60) # interrupt');
        assert.match(await run('time.sleep(0.2); print(serial.state.motor_command)'), '150');

        await run(`station = kitt.connect(port=${JSON.stringify(car.port)})`);
        for (const ending of ['interrupt', 'restart']) {
          await Promise.all([run('station.drive(156)'), car.next('M156')]);
          await run(`print("now", flush=True); station.wait(60) # ${ending}`);
          await until(() => car.last('M') === 'M150', `the car to stop after the ${ending}`);
        }
      } finally {
        kernel.child.stdin.end();
        await kernel.done;
      }
    }),
);

real.run();
