import yargs from 'yargs';
import { hideBin } from 'yargs/helpers';
import { codeOf, InputError } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import { calibrateCommand } from './calibrate.js';
import { checkCommand } from './check.js';
import { codesCommand } from './codes.js';
import { devicesCommand } from './devices.js';
import { initCommand } from './init.js';
import { locateCommand } from './locate.js';
import { reportError } from './output.js';
import { pythonCommand } from './python.js';
import { robotCommand } from './robot.js';
import { runCommand } from './run.js';
import { exportCommand, replayCommand, reportCommand } from './runs.js';
import { shellCommand } from './shell.js';
import { surveyCommand } from './survey.js';
import { trialsCommand } from './trials.js';

// A reader such as `head` may leave early.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') reportError(error);
});

try {
  await yargs(hideBin(process.argv))
    .scriptName('kitt')
    .version(VERSION)
    .locale('en')
    .command(shellCommand)
    .command(locateCommand)
    .command(runCommand)
    .command(trialsCommand)
    .command(initCommand)
    .command(pythonCommand)
    .command(devicesCommand)
    .command(checkCommand)
    .command(surveyCommand)
    .command(calibrateCommand)
    .command(codesCommand)
    .command(reportCommand)
    .command(replayCommand)
    .command(exportCommand)
    .command(robotCommand)
    .strict()
    .recommendCommands()
    .fail((message: string | null, error: Error) => {
      throw message ? new InputError(`${message.replace(/([^.?])$/, '$1.')} See kitt --help.`) : error;
    })
    .parseAsync();
} catch (error) {
  reportError(error);
}

// Timers that were set at the prompt must not keep the process alive.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
