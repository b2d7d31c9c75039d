import { emitKeypressEvents, type Key } from 'node:readline';
import { CLEAR_LINE } from '../base/text.js';
import type { Keyboard } from '../station/commands/command.js';

/** Takes the keys away from the prompt, if there is one, for as long as a command wants them. */
export function terminalKeyboard(onInterrupt: () => void): Keyboard | undefined {
  const { stdin, stderr } = process;
  if (!stdin.isTTY) return undefined;
  let shown = '';
  return {
    capture(onKey) {
      const prompts = stdin.listeners('keypress') as (() => void)[];
      emitKeypressEvents(stdin);
      stdin.removeAllListeners('keypress').setRawMode(true).resume();
      stdin.on('keypress', (_: string, { name = '', ctrl }: Key) =>
        ctrl && name === 'c' ? onInterrupt() : onKey(name),
      );
      return () => {
        stdin.removeAllListeners('keypress').setRawMode(prompts.length > 0);
        for (const listener of prompts) stdin.on('keypress', listener);
        stderr.write(CLEAR_LINE);
        shown = '';
      };
    },
    showStatus(line) {
      if (line !== shown) stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || Infinity) - 1));
      shown = line;
    },
  };
}
