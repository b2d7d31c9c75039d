import { constants, openSync } from 'node:fs';
import { connect, Socket } from 'node:net';
import { fileError } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import { FrameCutter, type SoundSource, type SourceEvents, type StreamFormat } from './source.js';

export const WINDOWS_PIPE = /^\\\\[.?]\\pipe\\/;

/** Raw floats from a named pipe. The writer may come late, leave, and come back. */
export class PipeSource extends Emitter<SourceEvents> implements SoundSource {
  readonly name: string;
  readonly format: StreamFormat;
  readonly #path: string;
  #socket?: Socket;

  constructor(path: string, format: StreamFormat) {
    super();
    this.name = `pcm:${path}`;
    this.format = format;
    this.#path = path;
  }

  start(): Promise<void> {
    let socket: Socket;
    try {
      // A blocking open would wait for the writer, and keep the process from ending.
      socket = WINDOWS_PIPE.test(this.#path)
        ? connect(this.#path)
        : new Socket({ fd: openSync(this.#path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
    } catch (error) {
      return Promise.reject(fileError('read', this.#path, error));
    }
    const cutter = new FrameCutter(this.format.channels);
    socket.on('data', (chunk) => this.emit('block', cutter.push(chunk)));
    socket.on('error', () => socket.destroy());
    socket.on('close', () => this.emit('gap', undefined));
    this.#socket = socket;
    return Promise.resolve();
  }

  /** An open pipe is left alone: closing it would end a writer that is merely slow. */
  async revive(): Promise<void> {
    if (this.#socket?.destroyed) await this.start();
  }

  close(): void {
    this.#socket?.destroy();
  }
}
