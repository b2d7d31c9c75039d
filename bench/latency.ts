import { type ChildProcess, execFileSync, fork } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { synthesizePulse } from '#host/audio/beacon-pulse.js';
import { readWav } from '#host/formats/wav-reader.js';
import { sleep } from '#host/base/clock.js';
import { quantile } from '#host/base/numbers.js';
import { VirtualClock } from '#host/base/virtual-clock.js';
import type { ByteLink } from '#host/car/link.js';
import type { Config } from '#host/config/schema.js';
import { serveLive } from '#host/dashboard/backends.js';
import { ScriptLibrary } from '#host/loader/library.js';
import { Pipeline } from '#host/locate/pipeline.js';
import type { Fix } from '#host/locate/pulse.js';
import { CONTROL_PERIOD } from '#host/control/driver.js';
import { World } from '#host/sim/world.js';
import { hardwareRig } from '#host/station/rig.js';
import { Station } from '#host/station/station.js';
import { Telemetry } from '#host/station/telemetry.js';
import { cleanSets, RECORDINGS } from '../test/support/recordings.js';
import { BLOCK_FRAMES, BUDGET_MS, circlingSound, config } from './circling.js';
import type { Feed } from './feeder.js';
import { type Row, type Section, skipped } from './measure.js';
import { BLOCK_SECONDS } from './scene.js';
import { inScratchFolder } from './scratch.js';

/** Code that runs a hundred times a second takes this long to be compiled. */
const [WARM_UP_SECONDS, QUIET_SECONDS, BUSY_SECONDS] = [25, 15, 60];
const OBSTACLES = [
  { x: 230, y: 230, radius: 30 },
  { x: 120, y: 300, radius: 20 },
];

/** When the pulse ended at the last microphone. */
function lastSample({ microphones }: Fix, { beacon }: Config): number {
  const arrivals = microphones.map(({ state, arrival = 0 }) => (state === 'used' ? arrival : 0));
  return Math.max(...arrivals) + synthesizePulse({ ...beacon, code: beacon.code! }, 48_000).length / 48_000;
}

/** Replans in every control period, which is seven times as often as a journey may. */
async function keepPlanning(station: Station, seconds: number): Promise<number> {
  const { navigation, tracker, clock, map, signal } = station;
  let searches = 0;
  for (const end = clock.now() + seconds; clock.now() < end; searches++) {
    map.load({ walls: [], obstacles: OBSTACLES });
    const start = tracker.model.atRest({ x: 40 + ((37 * searches) % 380), y: 30, heading: Math.PI / 2 });
    const plan = await navigation.planner.plan(
      { model: tracker.model, state: start, goal: { x: 420 - ((53 * searches) % 380), y: 420 } },
      signal,
    );
    if (plan) navigation.onPlan(plan);
    await sleep(clock, CONTROL_PERIOD);
  }
  return searches;
}

/** A started station that hears this sound through a named pipe. */
async function listening<T>(
  file: string,
  link: ByteLink | undefined,
  use: (station: Station, feeder: ChildProcess) => Promise<T>,
): Promise<T> {
  const { rate, channels } = config.audio;
  const feed: Feed = {
    file,
    pipe: `${file}.pipe`,
    blockSeconds: BLOCK_FRAMES / rate,
    blockBytes: 4 * channels * BLOCK_FRAMES,
  };
  execFileSync('mkfifo', [feed.pipe]);
  const station = new Station(config, { ...hardwareRig(config, { audio: `pcm:${feed.pipe}` }), link });
  const feeder = fork(new URL('feeder.ts', import.meta.url), [JSON.stringify(feed)]);
  try {
    await station.start();
    return await use(station, feeder);
  } finally {
    feeder.kill();
    await station.close();
    rmSync(feed.pipe);
  }
}

async function whileQuiet({ clock }: Station): Promise<Row> {
  await sleep(clock, WARM_UP_SECONDS);
  const before = process.cpuUsage();
  await sleep(clock, QUIET_SECONDS);
  const { user, system } = process.cpuUsage(before);
  const value = (user + system) / 1e4 / QUIET_SECONDS;
  return { name: 'listening alone, all threads', value, unit: '%', target: { under: 5 }, note: 'of one core' };
}

async function whileBusy(station: Station, feeder: ChildProcess): Promise<Row[]> {
  const dashboard = await serveLive(new Telemetry(station), new ScriptLibrary());
  feeder.send(dashboard.address.replace('/?', '/events?'));
  await keepPlanning(station, WARM_UP_SECONDS);
  const fixes: [Fix, number][] = [];
  station.on('pulse', (pulse) => pulse.ok && fixes.push([pulse, station.clock.now()]));
  const searches = await keepPlanning(station, BUSY_SECONDS);
  await dashboard.close();
  const delays = fixes.map(([fix, time]) => 1000 * (time - lastSample(fix, config)));
  const slow = quantile(delays, 0.99);
  return [
    {
      name: 'median',
      value: quantile(delays, 0.5),
      unit: 'ms',
      note: `${delays.length} fixes, beside ${searches} searches`,
    },
    {
      name: '99th percentile',
      value: slow,
      unit: 'ms',
      target: { under: 20 },
      note: `${((100 * slow) / BUDGET_MS).toFixed(1)}% of the 2-second budget`,
    },
  ];
}

async function throughPipe(folder: string): Promise<Row[]> {
  const file = join(folder, 'sound');
  writeFileSync(file, await circlingSound(WARM_UP_SECONDS + BUSY_SECONDS + 5));
  const quiet = await listening(file, undefined, whileQuiet);
  const carClock = new VirtualClock({ paced: true });
  carClock.start();
  const busy = await listening(file, new World(carClock, config, 1).link, whileBusy).finally(() => carClock.stop());
  return [...busy, quiet];
}

/** The part of the delay that is spent waiting for more sound, on the sound's own time. */
function onRecordings(): Row[] {
  const waits = cleanSets().flatMap(({ config: settings, files }) =>
    (settings.beacon.code === undefined ? [] : files).flatMap(({ path }) => {
      const { rate, channels, samples } = readWav(path);
      const [pipeline, block] = [
        new Pipeline(settings, { rate, channels }, { live: true }),
        rate * BLOCK_SECONDS * channels,
      ];
      return Array.from({ length: samples.length / block }, (_, index) =>
        pipeline
          .push(samples.subarray(index * block, (index + 1) * block))
          .flatMap((pulse) => (pulse.ok ? 1000 * ((index + 1) * BLOCK_SECONDS - lastSample(pulse, settings)) : [])),
      ).flat();
    }),
  );
  return [
    {
      name: 'field recordings, the wait alone: median',
      value: quantile(waits, 0.5),
      unit: 'ms',
      note: `${waits.length} fixes`,
    },
    {
      name: 'field recordings, the wait alone: 99th percentile',
      value: quantile(waits, 0.99),
      unit: 'ms',
      target: { under: 20 },
    },
  ];
}

export const latency: Section = {
  title:
    "From the pulse's last sample to its fix on the main thread, in blocks of 10 ms, with planner and dashboard busy",
  run: async () => [
    ...(process.platform === 'win32' ? [skipped('it needs mkfifo')] : await inScratchFolder(throughPipe)),
    ...(existsSync(RECORDINGS) ? onRecordings() : []),
  ],
};
