const BAR_WIDTH = 30;
/** Quick jobs end before a bar appears. */
const FIRST_DELAY_MS = 300;
const REDRAW_MS = 100;

/** A bar on stderr, where that is a terminal. */
export class Progress {
  #nextDraw = performance.now() + FIRST_DELAY_MS;
  #shown = false;

  show(share: number): void {
    if (!process.stderr.isTTY || performance.now() < this.#nextDraw) return;
    this.#nextDraw = performance.now() + REDRAW_MS;
    this.#shown = true;
    process.stderr.write(
      `\r${'█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░')} ${Math.floor(share * 100)}%`,
    );
  }

  /** Call before printing anything else. */
  clear(): void {
    if (this.#shown) process.stderr.write('\r\x1b[K');
    this.#shown = false;
  }
}
