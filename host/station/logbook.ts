import { basename, extname } from 'node:path';
import { gapBlock } from '../audio/source.js';
import type { Cancel } from '../base/clock.js';
import { NEUTRAL } from '../base/controls.js';
import { messageOf } from '../base/errors.js';
import { round } from '../base/numbers.js';
import { History } from '../runs/history.js';
import type { RunRecord } from '../runs/records.js';
import { RunWriter } from '../runs/writer.js';
import type { Telemetry } from './telemetry.js';

/** A log that a move starts reaches this many seconds back, to include the command behind it. */
const LEAD_IN = 1;
/** A log of driving by hand ends after this long in neutral, or a forgotten prompt would fill the disk with audio. */
const IDLE_SECONDS = 30;

/** Decides when run logs begin and end: one for each script run, and one for each spell of driving from the prompt or the page. */
export class Logbook {
  readonly #telemetry: Telemetry;
  readonly #options: { folder: string; audio: boolean };
  readonly #recent = new History();
  readonly #closing = new Set<Promise<void>>();
  #open?: { writer?: RunWriter; stopAudio?: Cancel };
  #lastDriven = 0;
  /** The folder of the latest log. */
  folder?: string;

  constructor(telemetry: Telemetry, options: { folder: string; audio: boolean }) {
    const { station } = telemetry;
    this.#telemetry = telemetry;
    this.#options = options;
    telemetry.on('record', (record) => this.#take(record));
    station.on('script', (path) => station.scriptsRunning === 1 && this.#begin(basename(path, extname(path)), 0));
    station.repeat(1, () => this.#tick());
  }

  async close(): Promise<void> {
    this.#end();
    await Promise.all(this.#closing);
  }

  #take(record: RunRecord): void {
    if (record.type === 'controls' && record.motor !== NEUTRAL && !this.#open) this.#begin('prompt', LEAD_IN);
    this.#recent.add(record);
    this.#open?.writer?.write(record);
    if (record.type === 'outcome' && record.name === 'run' && this.#telemetry.station.scriptsRunning === 0) this.#end();
  }

  #tick(): void {
    const { station } = this.#telemetry;
    const now = station.clock.now();
    this.#recent.forgetBefore(now - LEAD_IN);
    if (station.wheel.isDriven || station.scriptsRunning > 0) this.#lastDriven = now;
    if (now - this.#lastDriven > IDLE_SECONDS) this.#end();
  }

  #begin(name: string, leadIn: number): void {
    const { station } = this.#telemetry;
    const format = this.#options.audio ? station.rig.source?.format : undefined;
    const header = this.#telemetry.header(name);
    this.#end();
    this.#open = {};
    this.#lastDriven = header.t;
    // Later, so that a failure cannot re-enter the event that is being logged.
    const warn = (error: unknown): void =>
      queueMicrotask(() => station.notify(`Warning: the run log is incomplete. ${messageOf(error)}`));
    try {
      const writer = new RunWriter(this.#options.folder, header, format, warn);
      this.#recent.forgetBefore(header.t - leadIn);
      // An earlier run's aims are not this one's.
      const isCurrent = ({ type, t }: RunRecord): boolean =>
        t > header.t - leadIn || !['task', 'target', 'plan'].includes(type);
      for (const record of this.#recent.all().filter(isCurrent)) writer.write(record);
      this.#open = { writer, stopAudio: this.#recordAudio(writer) };
      this.folder = writer.folder;
    } catch (error) {
      warn(error);
    }
  }

  /** Marks tie the file's time to the station's, once a second and after every gap. */
  #recordAudio(writer: RunWriter): Cancel | undefined {
    const { clock, rig } = this.#telemetry.station;
    const [{ audio }, { source }] = [writer, rig];
    if (!audio || !source) return undefined;
    const { rate } = source.format;
    let nextMark = 0;
    const subscriptions = [
      source.on('block', (block) => {
        audio.append(block);
        if (audio.frames < nextMark) return;
        writer.write({ type: 'audio', t: round(clock.now(), 4), seconds: round(audio.frames / rate, 4) });
        nextMark = audio.frames + rate;
      }),
      source.on('gap', () => {
        audio.append(gapBlock(source.format));
        nextMark = 0;
      }),
    ];
    return () => subscriptions.forEach((cancel) => cancel());
  }

  #end(): void {
    const { writer, stopAudio } = this.#open ?? {};
    const { station } = this.#telemetry;
    this.#open = undefined;
    if (!writer) return;
    stopAudio?.();
    writer.write({ type: 'end', t: round(station.clock.now(), 4) });
    const closing = writer.close().finally(() => this.#closing.delete(closing));
    this.#closing.add(closing);
    queueMicrotask(() => station.notify(`Logged in ${writer.folder}`));
  }
}
