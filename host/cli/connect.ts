import { connect, type Connection } from '../api/connect.js';
import { printOutput } from '../api/terminal.js';
import type { ScriptLibrary } from '../loader/library.js';
import type { Station } from '../station/station.js';
import type { StationFlags } from './flags.js';
import { note } from './output.js';

export type ConnectFlags = StationFlags & { json?: boolean; dashboard?: boolean; forProgram?: boolean };

/** Starts the station that the flags ask for, and says what it is connected to. With `json`, stdout is kept for the result. */
export async function connectByFlags(flags: ConnectFlags, scripts: ScriptLibrary): Promise<Connection> {
  const options = {
    ...flags,
    runsDir: flags.log ? (flags['runs-dir'] ?? 'runs') : undefined,
    logAudio: flags['log-audio'],
  };
  const listen = (station: Station): void => {
    station.on('notice', note);
    station.on('pitfall', (text) => note(`Warning: ${text}`));
    printOutput(station, { json: flags.json });
  };
  const connection = await connect(options, scripts, listen, flags);

  const { station, world, dashboard } = connection;
  const [{ link, source }, { field, source: settings }] = [station.rig, station.config];
  const sound =
    source &&
    `${source.name} (${source.format.channels} channels, ${source.format.rate} Hz${source.recorded ? ', repeating' : ''})`;
  const connected = world
    ? `KITT Station on the simulator (seed ${flags.seed ?? 1}${flags.car ? `, ${flags.car} car` : ''}), since no --port or --audio was given.`
    : `KITT Station. Car: ${link?.name ?? 'none'}; microphones: ${sound ?? 'none'}.`;
  note(`${connected}\nThe field is ${field.width} × ${field.length} cm, from ${settings}.`);
  if (!flags.sensors) note('The distance sensors are ignored, so the car stops for nothing that is in its way.');
  for (const warning of source?.warnings ?? []) note(`${source?.name}: warning: ${warning}`);
  if (dashboard) note(`Dashboard: ${dashboard}`);
  return connection;
}
