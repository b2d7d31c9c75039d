import type { ChildProcess } from 'node:child_process';
import { Emitter } from '../base/events.js';
import { chooseCard, firstAnswer, type FromCard, listCards, startCardProcess } from './cards.js';
import { FrameCutter, type SoundSource, type SourceEvents, type StreamFormat } from './source.js';

/** A sound card, through the process that owns it. */
export class CardSource extends Emitter<SourceEvents> implements SoundSource {
  name: string;
  readonly format: StreamFormat;
  #child?: ChildProcess;
  #closed = false;

  constructor(wanted: string, format: StreamFormat) {
    super();
    this.name = wanted;
    this.format = format;
  }

  async start(): Promise<void> {
    const { rate, channels } = this.format;
    const card = chooseCard(await listCards(), this.name, channels);
    if (this.#closed) return;
    // A card that is plugged in again may get another index, so it is looked up by name from here on.
    this.name = card.name;
    const child = (this.#child = startCardProcess({ index: card.index, rate, channels }));
    const cutter = new FrameCutter(channels);
    let started = false;
    child.on('message', (message: FromCard) => {
      if ('chunk' in message && child === this.#child) this.emit('block', cutter.push(message.chunk));
    });
    child.on('exit', (code, signal) => {
      if (started && child === this.#child) this.emit('crash', signal ?? `exit code ${code}`);
    });
    const remedy = 'Close other programs that use it, or change "audio.rate" or "audio.channels".';
    await firstAnswer(child, `open "${card.name}" with ${channels} channels at ${rate} Hz`, remedy);
    started = true;
  }

  async revive(): Promise<void> {
    this.#stop();
    this.emit('gap', undefined);
    await this.start();
  }

  close(): void {
    this.#closed = true;
    this.#stop();
  }

  #stop(): void {
    this.#child?.kill('SIGKILL');
    this.#child = undefined;
  }
}
