import { InputError, JobError, messageOf, UserStop } from '../base/errors.js';
import type { Config } from '../config/schema.js';
import type { ScriptLibrary } from '../loader/library.js';
import { bodyOffset, halfBeam } from '../car/sensors.js';
import { History } from '../runs/history.js';
import type { Run } from '../runs/reader.js';
import type { RunRecord } from '../runs/records.js';
import { BIN_RADIUS } from '../sim/scene.js';
import { bindCommands } from '../station/commands/index.js';
import type { Telemetry } from '../station/telemetry.js';
import { addScreen, type Plot } from '../toolbox/screens.js';
import type { Order, Welcome } from './messages.js';
import { DashboardServer } from './server.js';

export interface Dashboard {
  address: string;
  close(): Promise<void>;
}

const SEND_MS = 50;
/** What a page that connects gets to see of the past, in seconds. */
const RECENT = 30;
const MOST_PLOTS = 4;

const isShown = ({ type }: RunRecord): boolean => type !== 'command' && type !== 'reply';

function layoutOf({ field, microphones, car }: Config): Pick<Welcome, 'field' | 'microphones' | 'car'> {
  const shape = { length: car.length, width: car.width, bodyOffset: bodyOffset(car), halfBeam: halfBeam(car) };
  return { field, microphones, car: shape };
}

export async function serveLive(
  telemetry: Telemetry,
  scripts: ScriptLibrary,
  { silent = false } = {},
): Promise<Dashboard> {
  const { station } = telemetry;
  const { clock, rig, config } = station;
  const history = new History();
  const unsent: RunRecord[] = [];
  let plots: Plot[] = [];
  let sentPlots = plots;
  const title = rig.staging ? 'Simulator' : [rig.link?.name, rig.source?.name].filter(Boolean).join(' · ');
  const welcome = { title, simulated: Boolean(rig.staging), silent, ...layoutOf(config) };
  const server = new DashboardServer({
    greeting: () => ({
      welcome: { ...welcome, scripts: scripts.names({ runnable: true }) },
      records: history.all(),
      plots,
      now: clock.now(),
    }),
    obey: (order) => obey(telemetry, scripts, order),
  });
  const unsubscribe = telemetry.on('record', (record) => isShown(record) && unsent.push(record));
  const removeScreen = addScreen((plot) => {
    plots = [plot, ...plots.filter((other) => other.title !== plot.title)].slice(0, MOST_PLOTS);
  });
  const send = (): void => {
    const records = unsent.splice(0);
    for (const record of records) history.add(record);
    history.forgetBefore(clock.now() - RECENT);
    server.broadcast({ records, plots: plots === sentPlots ? undefined : plots, now: clock.now() });
    sentPlots = plots;
  };
  // On a timer of its own, so that the control loop never does the page's work. An empty update shows that the station lives.
  const timer = setInterval(send, SEND_MS);
  const close = (): Promise<void> => {
    unsubscribe();
    removeScreen();
    clearInterval(timer);
    // A run's last records hold its arrival signal.
    send();
    return server.close();
  };
  return { address: await server.listen(), close };
}

function obey({ station }: Telemetry, scripts: ScriptLibrary, order: Order): void {
  if (order.order === 'stop') station.halt(new UserStop('Stopped from the dashboard.'));
  const kitt = bindCommands({ station, scripts, signal: station.signal });
  // The page learns how a command ended from the records.
  const start = (command: Promise<unknown>): void =>
    void command.catch((error: unknown) => station.emit('notice', messageOf(error)));
  const { staging, link } = station.rig;

  if (order.order === 'stop') return void (link && kitt.brake().catch(() => undefined));
  if (order.order === 'listen') return start(kitt.beacon(true));
  if (order.order === 'clear') {
    station.map.clear();
    return staging?.stage(station.map.known);
  }
  if (order.order === 'obstacle') {
    if (!staging) throw new InputError('Obstacles can be placed on the simulator only.');
    return staging.addObstacle({ ...order.at, radius: BIN_RADIUS });
  }
  if (station.scriptsRunning > 0) throw new JobError('A script is running. Press STOP first.');
  if (order.order === 'goto') return start(kitt.goto(order.target.x, order.target.y));
  if (!scripts.names().includes(order.script)) throw new InputError('There is no such script. Reload the page.');
  const given = Object.entries({ start: order.start, via: order.via, target: order.target });
  start(kitt.run(order.script, Object.fromEntries(given.filter(([, value]) => value))));
}

export async function serveReplay({ header, config, records, start, end }: Run): Promise<Dashboard> {
  const welcome = {
    title: `${header.name} · ${header.started.slice(0, 16).replace('T', ' ')} UTC`,
    simulated: header.seed !== null,
    silent: true,
    replay: { start, end },
    scripts: [],
    ...layoutOf(config),
  };
  const server = new DashboardServer({
    greeting: () => ({ welcome, records: records.filter(isShown), now: end }),
    obey: () => {
      throw new JobError('This is a replay; there is no car.');
    },
  });
  return { address: await server.listen(), close: () => server.close() };
}
