// A student's own robot, as the files in their folder describe it.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { RealClock } from '../base/clock.js';
import { InputError, messageOf } from '../base/errors.js';
import { readCommandTypes } from './link/cmd-types.js';
import { readConnectionFile } from './link/connection-file.js';
import { NobleRadio } from './link/noble-radio.js';
import { encodeCommand } from './link/protocol.js';
import { type Profile, Robot } from './robot.js';
import { NAME_A_STOP, readSettings, SETTINGS_NAME } from './settings.js';

const [CONNECTION, TYPES] = ['connection.yaml', 'cmd_types.py'];

/** One file without the other is a mistake, and must not silently give the simulator. */
export function hasOwnRobot(folder: string): boolean {
  const [present, missing] = [true, false].map((wanted) =>
    [CONNECTION, TYPES].find((name) => existsSync(join(folder, name)) === wanted),
  );
  if (!present || !missing) return !missing;
  throw new InputError(
    `There is a ${join(folder, present)}, but no ${missing} beside it. Copy that from the course's ble_python folder, or add --simulate.`,
  );
}

function readProfile(folder: string, characteristics: string[]): Profile {
  const types = readCommandTypes(join(folder, TYPES));
  const settings = readSettings(join(folder, SETTINGS_NAME));
  // A stop command that cannot be sent must show now, not when it is needed.
  try {
    if (settings.stop) encodeCommand(types, settings.stop[0], settings.stop.slice(1));
  } catch (error) {
    throw new InputError(`${join(folder, SETTINGS_NAME)}, "stop": ${messageOf(error)}`);
  }
  return { types, settings, characteristics };
}

/** `notify` gets what happens on the way. */
export async function connectOwnRobot(folder: string, notify: (text: string) => void): Promise<Robot> {
  const file = readConnectionFile(join(folder, CONNECTION));
  const characteristics = Object.keys(file.characteristics).filter((key) => key !== 'TX_CMD_STRING');
  let known = readProfile(folder, characteristics);
  let problem: string | undefined;
  const profile = (): Profile => {
    try {
      [known, problem] = [readProfile(folder, characteristics), undefined];
    } catch (error) {
      if (problem !== messageOf(error))
        robot.emit('notice', `${messageOf(error)} Until then, the last good version counts.`);
      problem = messageOf(error);
    }
    return known;
  };

  notify(`Looking for the board of ${join(folder, CONNECTION)}…`);
  const clock = new RealClock();
  const robot = new Robot({ radio: await NobleRadio.open(file, clock), clock, simulated: false, profile });
  const { address } = await robot.link.open(file.address);
  notify(`Connected to ${address ?? 'the board'}, with the ${known.types.size} commands of ${TYPES}.`);
  if (address && file.address && address !== file.address)
    notify(`Warning: artemis_address is ${file.address}. Check that this board is yours.`);
  if (!robot.canStop)
    notify(`Warning: without a stop command, Ctrl-C cannot stop the robot and no script runs. ${NAME_A_STOP}`);
  return robot;
}
