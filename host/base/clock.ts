export type Cancel = () => void;

/** Time in seconds, real or virtual. */
export interface Clock {
  now(): number;
  after(seconds: number, action: () => void): Cancel;
  /** Virtual time stands still until `work` settles, so that its real duration cannot change a run. */
  hold<T>(work: Promise<T>): Promise<T>;
}

/** On Windows a timer takes up to 16 ms. A pause this short is only meant to let other work through. */
const NO_REAL_WAIT = 0.001;

export class RealClock implements Clock {
  readonly #start = performance.now();

  now(): number {
    return (performance.now() - this.#start) / 1000;
  }

  after(seconds: number, action: () => void): Cancel {
    if (seconds <= NO_REAL_WAIT) {
      const immediate = setImmediate(action);
      return () => clearImmediate(immediate);
    }
    const timer = setTimeout(action, seconds * 1000);
    return () => clearTimeout(timer);
  }

  hold<T>(work: Promise<T>): Promise<T> {
    return work;
  }
}

export function every(clock: Clock, seconds: number, action: () => void): Cancel {
  const tick = (): void => {
    cancel = clock.after(seconds, tick);
    action();
  };
  let cancel = clock.after(seconds, tick);
  return () => cancel();
}

/**
 * Waits for `subscribe` to deliver a value, or gives undefined after `seconds`.
 * Rejects with the signal's reason if that aborts first. `subscribe` must not deliver at once.
 */
export function waitFor<T>(
  clock: Clock,
  seconds: number,
  subscribe: (deliver: (value: T) => void) => Cancel | void,
  signal?: AbortSignal,
): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const finish = (settle: () => void): void => {
      cancelTimer();
      unsubscribe?.();
      signal?.removeEventListener('abort', abort);
      settle();
    };
    const abort = (): void => finish(() => reject(signal?.reason as Error));
    const cancelTimer = clock.after(seconds, () => finish(() => resolve(undefined)));
    const unsubscribe = subscribe((value) => finish(() => resolve(value)));
    signal?.addEventListener('abort', abort);
  });
}

export async function sleep(clock: Clock, seconds: number, signal?: AbortSignal): Promise<void> {
  await waitFor(clock, seconds, () => undefined, signal);
}
