import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { Evaluator } from './evaluator.js';
import { isIncomplete } from './rewrite.js';
import { Shell, type ShellOutput } from './shell.js';
import type { Subject } from './subject.js';

const FIRST_LINE_MS = 500;

/** Runs the commands on stdin, one after the other. */
export async function runPiped(subject: Subject, output: ShellOutput): Promise<void> {
  const shell = new Shell(subject, new Evaluator(subject), output);
  const lines = createInterface({ input: process.stdin, crlfDelay: Infinity });
  // Simulated time waits for input that is there from the start, or the time it takes to read would change the run.
  void subject.clock.hold(
    Promise.race([once(lines, 'line'), once(lines, 'close'), setTimeout(FIRST_LINE_MS, undefined, { ref: false })]),
  );
  let source = '';
  lines.on('line', (line) => {
    if (line.trim() === '.exit') return lines.close();
    source += `${line}\n`;
    if (isIncomplete(source)) return;
    shell.submit(source);
    source = '';
  });
  lines.on('close', () => {
    lines.removeAllListeners('line');
    if (source !== '') shell.submit(source);
    shell.end();
  });
  process.on('SIGINT', () => {
    // With nothing to cancel, Ctrl-C ends the station, as it would any other program in a pipeline.
    const nothingToCancel = !shell.busy && !subject.isDriven;
    shell.interrupt();
    if (nothingToCancel) lines.close();
  });
  await shell.run();
}
