import { createWriteStream, openSync, type WriteStream } from 'node:fs';
import { fileError, onFile } from './errors.js';

/** A disk that falls this far behind is given up on, before it fills the memory. */
const MOST_BACKLOG = 64 * 2 ** 20;

/** A new file that grows in the background, so that a slow or full disk never holds up its writer. */
export class AppendFile {
  /** Once set, nothing more is written. */
  failure?: Error;
  readonly #path: string;
  readonly #stream: WriteStream;
  readonly #onFailure: (error: Error) => void;

  constructor(path: string, onFailure: (error: Error) => void = () => undefined) {
    this.#stream = createWriteStream(path, { fd: onFile('write', path, () => openSync(path, 'wx')) });
    this.#path = path;
    this.#onFailure = onFailure;
    this.#stream.on('error', (error) => this.#fail(error));
  }

  /** `data` must not be changed afterwards. */
  write(data: string | Uint8Array): void {
    if (this.#stream.writableLength > MOST_BACKLOG) this.#fail(new Error('the disk is too slow. Use a local one.'));
    if (!this.failure) this.#stream.write(data);
  }

  close(): Promise<void> {
    return new Promise((resolve) => (this.#stream.closed ? resolve() : this.#stream.once('close', resolve).end()));
  }

  #fail(cause: unknown): void {
    if (this.failure) return;
    this.failure = fileError('write', this.#path, cause);
    this.#onFailure(this.failure);
  }
}
