import type { EventEmitter } from 'node:events';
import { type Cancel, type Clock, waitFor } from '../../base/clock.js';
import { asError, codeOf, InputError, JobError, messageOf } from '../../base/errors.js';
import { type ConnectionFile, normalAddress } from './connection-file.js';
import type { Board, Channel, ChannelListener, Radio } from './radio.js';

// The library is optional, so the build cannot count on its own types.
interface Characteristic extends EventEmitter {
  uuid: string;
  readAsync(): Promise<Buffer>;
  writeAsync(data: Buffer, withoutResponse: boolean): Promise<void>;
  subscribeAsync(): Promise<void>;
}
interface Peripheral extends EventEmitter {
  id: string;
  address: string;
  state: string;
  connectAsync(options: { timeout: number }): Promise<void>;
  cancelConnect(): void;
  disconnect(done?: () => void): void;
  discoverSomeServicesAndCharacteristicsAsync(
    services: string[],
    only: string[],
  ): Promise<{ characteristics: Characteristic[] }>;
}
interface Noble extends EventEmitter {
  state: string;
  startScanning(services: string[], allowDuplicates: boolean, done: () => void): void;
  stopScanning(): void;
}

const LIBRARY = '@stoprocent/noble';
/** In seconds. */
const [LONGEST_START, LONGEST_CONNECT, LONGEST_GOODBYE] = [3, 10, 1];
/** In units of 10 ms. With the library's 0.42 s on Linux, a robot that drives behind a wall is lost at once. */
const SUPERVISION_TIMEOUT = 200;

const NO_ADAPTER = 'No Bluetooth LE adapter was found. Switch Bluetooth on, or plug in an adapter.';
const NOT_ALLOWED =
  'This program may not use Bluetooth. On macOS, allow your terminal under Privacy & Security. On Linux, run: sudo setcap cap_net_raw+eip "$(readlink -f "$(which node)")"';
const ADAPTER_PROBLEMS: Record<string, string> = {
  poweredOff: 'Bluetooth is off, or there is no adapter. Switch it on, or plug one in.',
  unauthorized: NOT_ALLOWED,
  // On Linux the library says the same of an adapter that it may not open.
  unsupported: process.platform === 'linux' ? `${NO_ADAPTER} If there is one: ${NOT_ALLOWED}` : NO_ADAPTER,
};

async function loadNoble(): Promise<Noble> {
  try {
    return ((await import(LIBRARY)) as { default: Noble }).default;
  } catch (error) {
    if (/^(EPERM|EACCES)$/.test(codeOf(error) ?? '')) throw new JobError(NOT_ALLOWED);
    const cause = messageOf(error).split('\n')[0];
    if (!/MODULE_NOT_FOUND/.test(codeOf(error) ?? ''))
      throw new JobError(`Bluetooth cannot start: ${cause}. ${NO_ADAPTER}`);
    throw new JobError(
      `A real robot needs the optional package ${LIBRARY}, which is not installed. Install kitt-station again with --include=optional --ignore-scripts.`,
    );
  }
}

async function powerOn(noble: Noble, clock: Clock): Promise<void> {
  const [log, ours] = [console.log.bind(console), process.listeners('SIGINT')];
  // The library prints advice of its own on stdout, which is for results.
  console.log = () => undefined;
  let state = 'unknown';
  try {
    state = noble.state;
    const isFinal = (): boolean => ['poweredOn', 'unsupported', 'unauthorized'].includes(state);
    if (!isFinal())
      await waitFor<void>(clock, LONGEST_START, (deliver) => {
        const onChange = (next: string): void => void ((state = next), isFinal() && deliver());
        noble.on('stateChange', onChange);
        return () => noble.off('stateChange', onChange);
      });
  } catch (error) {
    throw new JobError(`Bluetooth cannot start: ${messageOf(error)}. ${ADAPTER_PROBLEMS.unsupported}`);
  } finally {
    console.log = log;
    // On Linux the library ends the process at Ctrl-C, before the stop command has left.
    for (const listener of process.listeners('SIGINT')) if (!ours.includes(listener)) process.off('SIGINT', listener);
  }
  if (state !== 'poweredOn') throw new JobError(ADAPTER_PROBLEMS[state] ?? NO_ADAPTER);
}

/** The laptop's own Bluetooth. */
export class NobleRadio implements Radio {
  readonly #noble: Noble;
  readonly #file: ConnectionFile;
  readonly #clock: Clock;
  readonly #seen = new Map<string, Peripheral>();

  static async open(file: ConnectionFile, clock: Clock): Promise<NobleRadio> {
    const noble = await loadNoble();
    await powerOn(noble, clock);
    return new NobleRadio(noble, file, clock);
  }

  private constructor(noble: Noble, file: ConnectionFile, clock: Clock) {
    this.#noble = noble;
    this.#file = file;
    this.#clock = clock;
  }

  scan(onBoard: (board: Board) => void): Cancel {
    const onDiscover = (peripheral: Peripheral): void => {
      this.#seen.set(peripheral.id, peripheral);
      onBoard({ id: peripheral.id, address: normalAddress(peripheral.address) });
    };
    this.#noble.on('discover', onDiscover);
    // A scan that cannot start, because Bluetooth was switched off, finds nothing.
    this.#noble.startScanning([this.#file.service], true, () => undefined);
    return () => {
      if (this.#noble.listeners('discover').includes(onDiscover))
        this.#noble.off('discover', onDiscover).stopScanning();
    };
  }

  async connect({ id }: Board, listener: ChannelListener): Promise<Channel> {
    const peripheral = this.#seen.get(id)!;
    const outcome = await waitFor<Channel | Error>(this.#clock, LONGEST_CONNECT, (deliver) => {
      this.#openChannel(peripheral, listener).then(deliver, (error) => deliver(asError(error)));
    });
    if (outcome && !(outcome instanceof Error)) return outcome;
    if (peripheral.state === 'connected') peripheral.disconnect();
    else peripheral.cancelConnect();
    if (outcome instanceof InputError) throw outcome;
    throw new JobError(
      `The board was found, but connecting failed: ${outcome?.message ?? `no answer in ${LONGEST_CONNECT} s`}. Press its reset button, and try again.`,
    );
  }

  async #openChannel(peripheral: Peripheral, listener: ChannelListener): Promise<Channel> {
    const { service, characteristics: uuids } = this.#file;
    await peripheral.connectAsync({ timeout: SUPERVISION_TIMEOUT });
    const { characteristics } = await peripheral.discoverSomeServicesAndCharacteristicsAsync([service], []);
    const find = (key: string): Characteristic => {
      const found = characteristics.find(({ uuid }) => uuid === uuids[key]);
      if (found) return found;
      throw new InputError(
        `The board has nothing with the UUID of ${key} in connection.yaml. Copy it from your sketch.`,
      );
    };
    const [commands, lines] = [find('TX_CMD_STRING'), find('RX_STRING')];
    lines.on('data', (data: Buffer | null, isNotification: boolean) => {
      if (data && isNotification) listener.onData(data);
    });
    await lines.subscribeAsync();
    peripheral.once('disconnect', () => {
      lines.removeAllListeners('data');
      listener.onLost();
    });
    return {
      write: (text) => commands.writeAsync(Buffer.from(text), false),
      read: async (key) => find(key).readAsync(),
      close: () => waitFor<void>(this.#clock, LONGEST_GOODBYE, (deliver) => peripheral.disconnect(deliver)),
    };
  }
}
