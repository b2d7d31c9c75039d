import { JobError } from '../base/errors.js';
import { loadConfig } from '../config/load.js';
import { openTakesPool } from '../locate/recordings/file-pool.js';
import { aliasesOf, locateNamed, nameOf } from '../setup/locate-named.js';
import { truePositions } from '../setup/recordings.js';
import { describeSurvey, rangesOf, type Spot, type Survey, survey } from '../setup/survey.js';
import { offer } from './ask.js';
import * as flags from './flags.js';
import { EXIT_FAILED, note, print, raiseExitCode, reportError } from './output.js';

export const options = {
  files: { type: 'string', array: true, describe: 'Recordings of the standing car' },
  ...flags.station,
  ...flags.choices,
  json: flags.json,
  truth: flags.truth,
  write: flags.write,
} as const;
type Args = flags.Args<typeof options>;

/** How good a tape measure and a label are, in cm. */
const LABEL_ERROR = 7;

function show(result: Survey, json: boolean): void {
  print(json ? JSON.stringify(result) : describeSurvey(result));
  if (!result.fits) raiseExitCode(EXIT_FAILED);
}

async function fromRecordings(args: Args, files: string[]): Promise<void> {
  const [config, truthOf, pool] = [loadConfig(args.config), truePositions(args.truth), openTakesPool()];
  const { variable, interleaved } = args;
  const spots: Spot[] = [];
  let hasWrongRate = false;
  try {
    for await (const located of locateNamed(pool, files, { config, flags: { variable, interleaved } })) {
      const { file, take = 1, outcome, fileWarnings } = located;
      if (outcome instanceof Error) {
        reportError(outcome);
        continue;
      }
      if (take === 1) for (const warning of fileWarnings) note(`${file}: warning: ${warning}`);
      // At the wrong rate every range is off by 9%, which a survey would blame on the table.
      if (outcome.betterRate) {
        hasWrongRate = true;
        note(`${nameOf(located)}: left out, because its sample rate is in doubt.`);
        continue;
      }
      const [known, ranges] = [aliasesOf(located).map(truthOf).find(Boolean), rangesOf(outcome.pulses, config)];
      if (ranges) spots.push({ ranges, known: known && { ...known, error: LABEL_ERROR } });
      else note(`${nameOf(located)}: no pulse of our beacon reaches four microphones; left out.`);
    }
  } finally {
    await pool.close();
  }
  const remedy = hasWrongRate ? 'Correct the sample rate' : 'Record the standing car at three or more places';
  if (spots.length === 0) throw new JobError(`There is no recording to survey from. ${remedy}.`);
  const result = survey(config, spots);
  show(result, args.json);
  if (result.changes.length > 0) await offer(config, { microphones: result.microphones }, args.write);
}

export async function run(args: Args): Promise<void> {
  const { files = [], json, write } = args;
  if (files.length > 0) return fromRecordings(args, files);
  show(await (await import('./live.js')).withStation(args, (kitt) => kitt.survey({ write })), json);
}
