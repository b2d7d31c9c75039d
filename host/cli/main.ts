import { codeOf } from '../base/errors.js';
import { runCommandLine } from './command-line.js';
import { reportError } from './output.js';

// A reader such as `head` may leave early.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') reportError(error);
});

await runCommandLine(process.argv.slice(2));

// Timers that were set at the prompt must not keep the process alive.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
