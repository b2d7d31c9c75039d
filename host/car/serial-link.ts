import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { JobError } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import { startChild } from '../base/package.js';
import { RENEWAL_PERIOD } from './guard.js';
import type { ByteLink, LinkEvents } from './link.js';
import { callOutPath } from './ports.js';

export type ToGuard = 'open' | 'renew' | 'leave' | Uint8Array;
export type FromGuard =
  { ready: true } | { opened: true } | { failed: string } | { data: Uint8Array } | { lost: string } | { lapsed: true };

/** A guard that takes longer is still trying to reach the car, and carries on alone. */
const LEAVE_MS = 2000;

/** A serial port, through the guard process that owns it. */
export class SerialLink extends Emitter<LinkEvents> implements ByteLink {
  readonly name: string;
  #guard?: ChildProcess;
  #settleOpen?: (failure?: string) => void;

  constructor(path: string) {
    super();
    this.name = callOutPath(path);
  }

  async open(): Promise<void> {
    const failure = await new Promise<string | undefined>((resolve) => {
      this.#settleOpen = resolve;
      if (this.#guard) this.#tell('open');
      else this.#startGuard();
    });
    if (failure === undefined) return;
    const cause = failure.replace(/^Error:? |, cannot open .*/g, '');
    throw new JobError(
      `Cannot open ${this.name}: ${cause}. Check that the car is on and paired and that no other program has the port; kitt devices lists the ports.`,
    );
  }

  write(command: Uint8Array): void {
    this.#tell(command);
  }

  async close(): Promise<boolean> {
    const guard = this.#guard;
    if (!guard) return false;
    this.#tell('leave');
    try {
      await once(guard, 'exit', { signal: AbortSignal.timeout(LEAVE_MS) });
      return false;
    } catch {
      if (guard.connected) guard.disconnect();
      guard.unref();
      return true;
    }
  }

  #tell(message: ToGuard): void {
    if (this.#guard?.connected) this.#guard.send(message);
  }

  #startGuard(): void {
    const guard = startChild('guard-process', [this.name]);
    // A timer of the main thread, on purpose: if that thread hangs, the lease must lapse.
    const renewals = setInterval(() => this.#tell('renew'), RENEWAL_PERIOD * 1000).unref();
    guard.on('message', (message: FromGuard) => {
      if ('data' in message) this.emit('data', message.data);
      else if ('ready' in message) this.#tell('open');
      else if ('lost' in message) this.emit('lost', message.lost);
      else if ('lapsed' in message) this.emit('lapsed', undefined);
      else this.#settleOpen?.('failed' in message ? message.failed : undefined);
    });
    guard.on('exit', () => {
      clearInterval(renewals);
      this.#guard = undefined;
      this.#settleOpen?.('the guard process ended');
      this.emit('lost', 'the guard process ended');
    });
    this.#guard = guard;
  }
}
