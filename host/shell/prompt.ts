import { homedir } from 'node:os';
import { join } from 'node:path';
import { Recoverable, start } from 'node:repl';
import { CLEAR_LINE } from '../base/text.js';
import { Evaluator } from './evaluator.js';
import { interruptibleByKey } from './interruptible.js';
import { terminalKeyboard } from './keyboard.js';
import { Shell, type ShellOutput } from './shell.js';
import type { Subject } from './subject.js';

export function complete(line: string, { help, quoted }: Pick<Subject, 'help' | 'quoted'>): [string[], string] {
  const [, quotedIn, partial] =
    new RegExp(`\\b(help|${Object.keys(quoted).join('|')})\\(\\s*['"]([^'"]*)$`).exec(line) ?? [];
  const word = partial ?? /[\w$]*$/.exec(line)?.[0] ?? '';
  const commands = Object.keys(help);
  const choices = quotedIn ? (quoted[quotedIn]?.() ?? commands) : commands.map((name) => `${name}(`);
  return [choices.filter((choice) => choice.startsWith(word)), word];
}

/** The interactive prompt. Resolves when the user leaves. */
export async function runPrompt(subject: Subject, output: ShellOutput): Promise<void> {
  const redraw = (): void => void (shell.busy || server.displayPrompt(true));
  const keyboard = terminalKeyboard(() => shell.interrupt());
  const shell: Shell = new Shell(subject, new Evaluator(subject, interruptibleByKey, keyboard), {
    result: (text) => output.result(text),
    failure(error) {
      process.stdout.write(CLEAR_LINE);
      output.failure(error);
      redraw();
    },
    idle: redraw,
  });

  const server = start({
    prompt: `${subject.name}> `,
    ignoreUndefined: true,
    completer: (line: string) => complete(line, subject),
    eval(source, _context, _file, done) {
      if (shell.enter(source) === 'incomplete') return done(new Recoverable(new SyntaxError()), undefined);
      done(null, undefined);
      // The prompt comes back when the input has run.
      process.stdout.write(CLEAR_LINE);
    },
  });
  await new Promise((ready) =>
    server.setupHistory(process.env.KITT_HISTORY ?? join(homedir(), `.${subject.name}_history`), ready),
  );
  subject.onInterjection(() => setImmediate(redraw));

  let warned = false;
  const interrupt = (): void => {
    const hadWork = shell.busy || subject.isDriven || server.line !== '';
    shell.interrupt();
    if (shell.busy) return;
    if (warned && !hadWork) return server.close();
    warned = !hadWork;
    server.clearBufferedCommand();
    server.write(null, { ctrl: true, name: 'e' });
    server.write(null, { ctrl: true, name: 'u' });
    const state = subject.words.halted.replace(/^./, (letter) => letter.toUpperCase());
    process.stdout.write(`${CLEAR_LINE}${state}.${warned ? ' To leave, press Ctrl-C again or Ctrl-D.' : ''}\n`);
    redraw();
  };
  server.removeAllListeners('SIGINT').on('SIGINT', interrupt);
  process.on('SIGINT', interrupt);
  server.on('line', () => (warned = false));
  server.on('exit', () => {
    shell.interrupt();
    shell.end();
  });
  await shell.run();
}
