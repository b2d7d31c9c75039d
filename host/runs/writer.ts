import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { StreamFormat } from '../audio/source.js';
import { WavWriter } from '../formats/wav-writer.js';
import { AppendFile } from '../base/append-file.js';
import { codeOf, fileError } from '../base/errors.js';
import type { Header, RecordOf, RunRecord } from './records.js';

export const [LOG_FILE, AUDIO_FILE] = ['log.jsonl', 'audio.wav'];
const MOST_IN_ONE_SECOND = 1000;

/** Named by the local time, so that folders sort by it. */
function createFolder(runsFolder: string, name: string): string {
  const now = new Date();
  const stamp = new Date(now.getTime() - 60_000 * now.getTimezoneOffset())
    .toISOString()
    .slice(0, 19)
    .replace('T', '_')
    .replaceAll(':', '-');
  mkdirSync(runsFolder, { recursive: true });
  for (let count = 1; ; count++) {
    const folder = join(
      runsFolder,
      `${stamp}_${name.replace(/[^\w-]+/g, '-').slice(0, 40)}${count > 1 ? `-${count}` : ''}`,
    );
    try {
      mkdirSync(folder);
      return folder;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST' || count === MOST_IN_ONE_SECOND) throw error;
    }
  }
}

/** One run's folder. Everything goes to the system as it comes, so a killed process loses next to nothing. */
export class RunWriter {
  readonly folder: string;
  readonly audio?: WavWriter;
  readonly #log: AppendFile;
  readonly #header: Header;
  readonly #onFailure: (error: Error) => void;

  constructor(runsFolder: string, header: Header, audio: StreamFormat | undefined, onFailure: (error: Error) => void) {
    [this.#header, this.#onFailure] = [header, onFailure];
    try {
      this.folder = createFolder(runsFolder, header.name);
      this.#writeSettings(header.config);
    } catch (error) {
      throw fileError('write', runsFolder, error);
    }
    this.#log = new AppendFile(join(this.folder, LOG_FILE), onFailure);
    this.#log.write(`${JSON.stringify(header)}\n`);
    this.audio = audio && new WavWriter(join(this.folder, AUDIO_FILE), audio, onFailure);
  }

  write(record: RunRecord): void {
    if (record.type === 'beacon') this.#noteBeacon(record);
    this.#log.write(`${JSON.stringify(record)}\n`);
  }

  async close(): Promise<void> {
    await Promise.all([this.#log.close(), this.audio?.close()]);
  }

  #writeSettings(settings: object): void {
    writeFileSync(join(this.folder, 'kitt.json'), `${JSON.stringify(settings, null, 2)}\n`);
  }

  /** A team's program sets the beacon only after its run has begun. */
  #noteBeacon({ code, carrier, bitRate, repetition }: RecordOf<'beacon'>): void {
    const { config } = this.#header;
    const beacon = { ...(config.beacon as object), reference: undefined, code, carrier, bitRate, repetition };
    try {
      this.#writeSettings({ ...config, beacon });
    } catch (error) {
      this.#onFailure(fileError('write', this.folder, error));
    }
  }
}
