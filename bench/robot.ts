import { existsSync } from 'node:fs';
import { distance } from '#host/base/geometry.js';
import { median, quantile } from '#host/base/numbers.js';
import { locateFile } from '#host/fast-robots/scans/locate-file.js';
import { driveWaypoints, realScans, SCANS } from '../test/support/robot.js';
import { type Row, type Section, skipped } from './measure.js';

const [RUNS, FIRST_SEED] = [100, 1000];

function scans(): Row[] {
  const results = realScans().map(({ path, clockwise, ...truth }) => {
    const start = performance.now();
    const pose = locateFile(path, { clockwise });
    return { ok: pose.ok, error: distance(pose, truth), milliseconds: performance.now() - start };
  });
  const sure = results.filter(({ ok }) => ok).map(({ error }) => error);
  const note = `${sure.length} of ${results.length} are sure, the worst of those ${quantile(sure, 1).toFixed(0)} cm off`;
  return [
    {
      name: 'real scans, median error',
      value: median(results.map(({ error }) => error)),
      unit: 'cm',
      target: { under: 10 },
      note,
    },
    {
      name: 'the slowest',
      value: Math.max(...results.map(({ milliseconds }) => milliseconds)),
      unit: 'ms',
      target: { under: 500 },
    },
  ];
}

export const robot: Section = {
  title: 'The Fast Robots car: real scans, and the nine waypoints on simulated robots',
  async run() {
    const runs = [];
    for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) runs.push(await driveWaypoints(seed));
    const worst = runs.map(({ misses }) => Math.max(...misses));
    const passed = runs.filter(({ misses, touches }, run) => misses.length === 9 && worst[run]! <= 30 && touches === 0);
    const note = `a run's worst miss: median ${median(worst).toFixed(0)}, at most ${quantile(worst, 1).toFixed(0)} cm`;
    return [
      ...(existsSync(SCANS) ? scans() : [skipped('the scans are not there')]),
      { name: 'runs that reach all nine untouched', value: passed.length, unit: '%', target: { atLeast: 95 }, note },
    ];
  },
};
