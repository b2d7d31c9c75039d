import { median } from '#host/base/numbers.js';
import { ScriptLibrary } from '#host/loader/library.js';
import { OwnParts } from '#host/parts/own-parts.js';
import type { PartInputs, PartKind } from '#host/parts/types.js';
import { fileWith, folderWith } from '../test/support/files.js';
import { PYTHON, runPython } from '../test/support/python.js';
import { until } from '../test/support/until.js';
import { hasSocat, type WiredCar, withWiredCar } from '../test/support/wired.js';
import { type Row, type Section, skipped } from './measure.js';

const [CALLS, REPEATS] = [500, 5];
const IDLE_PARTS = `def localizer(pulse): return {"x": 1, "y": 2}
def controller(step): return {"motor": 150, "steering": 150}`;
const MOSTLY_WAITS = `import serial, sounddevice, time
port = serial.Serial("COM10")
port.write(b"C\\xa9\\x34\\x72\\x53\\nR\\x01\\xf4\\nA1\\n")
for _ in range(120):
    port.write(b"S\\n"); port.read_until(b"\\x04")
    sounddevice.rec(8820, 44100, 5, blocking=True); time.sleep(0.25)`;
const DRIVES = `import os, serial, sys, numpy, scipy.signal
serial.Serial("COM10").write(b"M157\\n")
eval(input())`;
const ENDINGS = { raises: '1 / 0', exits: 'sys.exit()', 'is killed': 'os.kill(os.getpid(), 9)' };

const pulse: PartInputs['localizer'] = {
  channels: Array.from({ length: 5 }, () => new Float32Array(4800)),
  microphones: Array.from({ length: 5 }, () => ({ x: 0, y: 0, z: 50 })),
  ...{ rate: 48_000, speedOfSound: 34_300, reference: new Float32Array(308), height: 26 },
};
const step: PartInputs['controller'] = {
  pose: { x: 0, y: 0, heading: 0, speed: 0 },
  path: Array.from({ length: 100 }, (_, index) => ({ x: index / 3, y: index / 7 })),
  ...{ target: { x: 1, y: 1 }, reverse: false, dt: 0.04 },
};

async function overhead<Kind extends PartKind>(parts: OwnParts, kind: Kind, input: PartInputs[Kind]): Promise<number> {
  const [part, times]: [ReturnType<OwnParts['get']>, number[]] = [parts.get(kind), []];
  while (times.length < CALLS) {
    const start = performance.now();
    await part?.call(input);
    times.push(performance.now() - start);
  }
  return median(times);
}

function stopDelay(python: string, ending: string): Promise<number> {
  return withWiredCar(async (car: WiredCar) => {
    const kitt = car.start(['run', 'main.py', '--python', python], { cwd: folderWith({ 'main.py': DRIVES }) }) as {
      type(text: string): void;
    };
    await until(() => car.last('M') === 'M157');
    const [start, stop] = [performance.now(), car.next('M150') as Promise<{ time: number }>];
    kitt.type(`${ending}\n`);
    return (await stop).time - start;
  }) as Promise<number>;
}

export const python: Section = {
  title: "What the station adds to a team's Python",
  async run() {
    if (!PYTHON) return [skipped('it needs Python with NumPy and SciPy')];
    const parts = new OwnParts();
    await parts.load(await new ScriptLibrary(undefined, { python: PYTHON }).load(fileWith('mine.py', IDLE_PARTS)));
    const rows: Row[] = [
      {
        name: "a localizer's call, median",
        value: await overhead(parts, 'localizer', pulse),
        unit: 'ms',
        target: { under: 3 },
      },
      {
        name: "a controller's call, median",
        value: await overhead(parts, 'controller', step),
        unit: 'ms',
        target: { under: 1 },
      },
    ];
    parts.clear();

    const start = performance.now();
    const { stdout } = (await runPython(MOSTLY_WAITS, ['--fast', '--json'])) as { stdout: string };
    const speed = (1000 * (JSON.parse(stdout) as { seconds: number }).seconds) / (performance.now() - start);
    rows.push({ name: 'a program that mostly waits', value: speed, unit: '× real time', target: { atLeast: 10 } });

    for (const [how, ending] of hasSocat ? Object.entries(ENDINGS) : []) {
      const delays: number[] = [];
      while (delays.length < REPEATS) delays.push(await stopDelay(PYTHON, ending));
      rows.push({
        name: `until neutral, if it ${how}; worst of ${REPEATS}`,
        value: Math.max(...delays),
        unit: 'ms',
        target: { under: 300 },
      });
    }
    return rows;
  },
};
