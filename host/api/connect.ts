import { InputError } from '../base/errors.js';
import { loadConfig } from '../config/load.js';
import { loadMap } from '../config/map-file.js';
import type { Config } from '../config/schema.js';
import { serveLive } from '../dashboard/backends.js';
import { ScriptLibrary } from '../loader/library.js';
import { reloadOnSave, useParts } from '../parts/use-parts.js';
import type { World } from '../sim/world.js';
import { Logbook } from '../station/logbook.js';
import { hardwareRig, simulatedRig } from '../station/rig.js';
import { Station } from '../station/station.js';
import { Telemetry } from '../station/telemetry.js';
import { soundSignals } from './terminal.js';

/** As the flags of `kitt`. With neither `port` nor `audio`, the station runs on the simulator. */
export interface ConnectOptions {
  /** Settings, or the path of a file with them. */
  config?: Config | string;
  port?: string;
  audio?: string;
  map?: string;
  /** False ignores the distance sensors, and takes the field to be empty. */
  sensors?: boolean;
  /** The folder in which `run()` looks. */
  scripts?: string;
  /** Files with a team's own parts. */
  use?: string | string[];
  /** The interpreter for parts that are written in Python. */
  python?: string;
  seed?: number;
  /** The simulated car's family, such as 'course'. */
  car?: string;
  fast?: boolean;
  dashboard?: boolean;
  /** Run logs are written only where this is given. */
  runsDir?: string;
  logAudio?: boolean;
}

export interface Connection {
  station: Station;
  scripts: ScriptLibrary;
  /** The simulator's truth, for reporting only. */
  world?: World;
  logbook?: Logbook;
  /** The dashboard's address. */
  dashboard?: string;
  close(): Promise<void>;
}

export function isSimulated({ port, audio }: Pick<ConnectOptions, 'port' | 'audio'>): boolean {
  return port === undefined && audio === undefined;
}

/** What the `kitt` command adds to the options. */
export interface ConnectPurpose {
  /** A team's program is to drive: on the simulator the station only listens, and on a real car it guards. */
  forProgram?: boolean;
  /** In place of a library of the connection's own. The caller closes it. */
  library?: ScriptLibrary;
}

/** Builds a station and starts it. `listen` gets it first, so that no notice of the start is missed. */
export async function connect(
  options: ConnectOptions,
  listen: (station: Station) => void,
  { forProgram, library }: ConnectPurpose = {},
): Promise<Connection> {
  const scripts = library ?? new ScriptLibrary(options.scripts, options);
  const { seed = 1, fast, car, runsDir } = options;
  if ((fast || car) && !isSimulated(options))
    throw new InputError(
      `--${fast ? 'fast' : 'car'} is for the simulator. Leave it out, or leave out --port and --audio.`,
    );
  const config = typeof options.config === 'object' ? options.config : loadConfig(options.config);
  const known = options.map === undefined ? undefined : loadMap(options.map);
  const { rig, world } = isSimulated(options)
    ? simulatedRig(config, seed, { fast, car })
    : { rig: hardwareRig(config, options), world: undefined };
  if (forProgram) rig.role = world ? 'listener' : 'guard';
  let station: Station;
  try {
    station = new Station(config, rig);
  } catch (error) {
    rig.close?.();
    throw error;
  }
  if (options.sensors === false) station.perception.ignoreSensors();
  if (known) {
    station.map.load(known);
    rig.staging?.stage(known);
  }
  listen(station);
  const telemetry = new Telemetry(station, world && { world, seed });
  const logbook =
    runsDir === undefined
      ? undefined
      : new Logbook(telemetry, { folder: runsDir, audio: !world || options.logAudio === true });
  const dashboard = options.dashboard
    ? await rig.clock.hold(serveLive(telemetry, scripts, { silent: fast }))
    : undefined;
  const speaker = fast || process.env.KITT_SILENT ? undefined : soundSignals(station);
  const stopReloading = reloadOnSave(station.parts, scripts, station.notify);
  const close = async (): Promise<void> => {
    stopReloading();
    await station.close();
    await Promise.all([dashboard?.close(), speaker?.close(), library ? undefined : scripts.close()]);
    await logbook?.close();
  };
  try {
    // A file that does not load should not cost a connection.
    await rig.clock.hold(useParts(station.parts, scripts, [options.use ?? []].flat()));
    await station.start();
  } catch (error) {
    await close();
    throw error;
  }
  return { station, scripts, world, logbook, dashboard: dashboard?.address, close };
}
