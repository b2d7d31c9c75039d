import { UserStop } from '../base/errors.js';
import { isIncomplete } from './rewrite.js';
import type { Shell } from './shell.js';
import type { Subject } from './subject.js';

const STOP = /^\s*(?:await\s+)?(?:kitt\.)?(stop|brake)\s*\(\s*\)/;

/** Hands the lines from a terminal to the shell. One that begins with `stop()` or `brake()` does not wait its turn. */
export class Typing {
  readonly #subject: Subject;
  readonly #shell: Shell;
  /** Lines that come in one piece while nothing runs are a pasted program, in which a stop has its place. */
  #pasting = false;

  constructor(subject: Subject, shell: Shell) {
    this.#subject = subject;
    this.#shell = shell;
  }

  /** `source` is the new line, after the lines of a statement that was incomplete. */
  enter(source: string): 'taken' | 'incomplete' {
    const shell = this.#shell;
    const lines = source.trim().split(/[\r\n]+/);
    const incomplete = isIncomplete(source);
    const isPartOfMore = incomplete || lines.length > 1;
    const [, stop] = (!this.#pasting && STOP.exec(lines.at(-1)!)) || [];
    if (!shell.busy && !this.#pasting) {
      this.#pasting = true;
      setImmediate(() => (this.#pasting = false));
    }
    // A bracket that was left open must not swallow a stop.
    if (stop && (!isPartOfMore || shell.busy || this.#subject.isDriven)) {
      shell.interrupt(new UserStop(`Cancelled by ${stop}().`));
      shell.submit(isPartOfMore ? `${stop}()` : source);
    } else if (!incomplete) {
      shell.submit(source);
    }
    return incomplete ? 'incomplete' : 'taken';
  }
}
