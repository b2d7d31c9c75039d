import { InputError } from '../base/errors.js';
import { loadConfig } from '../config/load.js';
import { loadMap } from '../config/map-file.js';
import { serveLive } from '../dashboard/backends.js';
import type { ScriptLibrary } from '../loader/library.js';
import type { World } from '../sim/world.js';
import { Logbook } from '../station/logbook.js';
import { hardwareRig, simulatedRig } from '../station/rig.js';
import { Station } from '../station/station.js';
import { Telemetry } from '../station/telemetry.js';
import type { StationFlags } from './flags.js';
import { note } from './output.js';

export type ConnectFlags = StationFlags & { json?: boolean; dashboard?: boolean };

export interface Connection {
  station: Station;
  /** The simulator's truth, for reporting only. */
  world?: World;
  logbook?: Logbook;
  close(): Promise<void>;
}

export function isSimulated({ port, audio }: StationFlags): boolean {
  return port === undefined && audio === undefined;
}

/** Starts the station that the flags ask for, and says what it is connected to. With `json`, stdout is kept for the result. */
export async function connect(flags: ConnectFlags, scripts: ScriptLibrary): Promise<Connection> {
  const { seed = 1, fast } = flags;
  if (fast && !isSimulated(flags))
    throw new InputError('--fast is for the simulator. Leave it out, or leave out --port and --audio.');
  const config = loadConfig(flags.config);
  const known = flags.map === undefined ? undefined : loadMap(flags.map);
  const { rig, world } = isSimulated(flags)
    ? simulatedRig(config, seed, { fast })
    : { rig: hardwareRig(config, flags), world: undefined };
  const station = new Station(config, rig);
  if (known) {
    station.map.load(known);
    rig.hands?.stage(known);
  }
  station.on('notice', note);
  station.on('output', ({ stream, text }) => process[flags.json ? 'stderr' : stream].write(text));
  const telemetry = new Telemetry(station, world && { world, seed });
  const logbook = flags.log
    ? new Logbook(telemetry, { folder: flags['runs-dir'] ?? 'runs', audio: !world || flags['log-audio'] })
    : undefined;
  const dashboard = flags.dashboard ? await rig.clock.hold(serveLive(telemetry, scripts)) : undefined;
  await station.start();

  const { link, source } = rig;
  const sound =
    source &&
    `${source.name} (${source.format.channels} channels, ${source.format.rate} Hz${source.recorded ? ', repeating' : ''})`;
  const connected = world
    ? `KITT Station on the simulator (seed ${seed}), since no --port or --audio was given.`
    : `KITT Station. Car: ${link?.name ?? 'none'}; microphones: ${sound ?? 'none'}.`;
  note(`${connected}\nThe field is ${config.field.width} × ${config.field.length} cm, from ${config.source}.`);
  if (dashboard) note(`Dashboard: ${dashboard.address}`);
  const close = async (): Promise<void> => {
    await station.close();
    dashboard?.close();
    await logbook?.close();
  };
  return { station, world, logbook, close };
}
