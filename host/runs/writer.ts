import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { StreamFormat } from '../audio/source.js';
import { WavWriter } from '../formats/wav-writer.js';
import { AppendFile } from '../base/append-file.js';
import { fileError, onFile } from '../base/errors.js';
import { newFolder } from '../base/output-file.js';
import type { Header, RecordOf, RunRecord } from './records.js';

export const [LOG_FILE, AUDIO_FILE] = ['log.jsonl', 'audio.wav'];

/** Named by the local time, so that folders sort by it. */
function createFolder(runsFolder: string, name: string): string {
  const now = new Date();
  const local = new Date(now.getTime() - 60_000 * now.getTimezoneOffset());
  const stamp = local.toISOString().slice(0, 19).replace('T', '_').replaceAll(':', '-');
  const stem = `${stamp}_${name.replace(/[^\w-]+/g, '-').slice(0, 40)}`;
  return newFolder(runsFolder, (number) => (number > 1 ? `${stem}-${number}` : stem));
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
    this.folder = createFolder(runsFolder, header.name);
    onFile('write', runsFolder, () => this.#writeSettings(header.config));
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
