import { messageOf } from '../base/errors.js';
import { describeFindings, type Finding } from '../setup/check/finding.js';
import { StartFailure } from '../station/station.js';
import * as flags from './flags.js';
import { withStation } from './live.js';
import { EXIT_FAILED, print, raiseExitCode } from './output.js';

export const options = { ...flags.station, json: flags.json };
type Args = flags.Args<typeof options>;

/** A part that does not start is a failed line, and the other part is still checked. */
async function findings(args: Args): Promise<Finding[]> {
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

export async function run(args: Args): Promise<void> {
  const checks = await findings(args);
  const ok = checks.every((each) => each.ok);
  print(args.json ? JSON.stringify({ ok, checks }) : describeFindings(checks));
  if (!ok) raiseExitCode(EXIT_FAILED);
}
