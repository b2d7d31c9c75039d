import type { CommandModule } from 'yargs';
import { messageOf } from '../base/errors.js';
import type { Finding } from '../setup/check/finding.js';
import * as flags from './flags.js';
import { EXIT_FAILED, print, raiseExitCode } from './output.js';

type Args = flags.StationFlags & { json: boolean };

/** A part that does not start is a failed line, and the other part is still checked. */
async function findings(args: Args): Promise<Finding[]> {
  const [{ withStation }, { StartFailure }] = await Promise.all([import('./live.js'), import('../station/station.js')]);
  try {
    return await withStation(args, async (kitt) => (await kitt.check()).checks);
  } catch (error) {
    if (!(error instanceof StartFailure)) throw error;
    const rest = error.part === 'link' ? { ...args, port: undefined } : { ...args, audio: undefined };
    const others = (rest.port ?? rest.audio) === undefined ? [] : await findings(rest);
    return [
      { name: error.part, ok: false, detail: 'not connected', remedy: messageOf(error) },
      ...others.filter(({ name }) => name !== error.part),
    ];
  }
}

export const checkCommand: CommandModule<object, Args> = {
  command: 'check',
  describe: 'Test the car and the microphones, without moving',
  builder: (yargs) => yargs.options({ ...flags.station, json: flags.json }),
  async handler(args) {
    const checks = await findings(args);
    const ok = checks.every((each) => each.ok);
    print(
      args.json ? JSON.stringify({ ok, checks }) : (await import('../setup/check/finding.js')).describeFindings(checks),
    );
    if (!ok) raiseExitCode(EXIT_FAILED);
  },
};
