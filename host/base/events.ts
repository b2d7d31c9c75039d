import type { Cancel } from './clock.js';

/** Typed events with one payload each. `on` returns what ends the subscription. */
export class Emitter<Events> {
  readonly #listeners = new Map<keyof Events, readonly ((payload: never) => void)[]>();

  on<Name extends keyof Events>(name: Name, listener: (payload: Events[Name]) => void): Cancel {
    this.#listeners.set(name, [...(this.#listeners.get(name) ?? []), listener]);
    return () => this.#listeners.set(name, this.#listeners.get(name)?.filter((other) => other !== listener) ?? []);
  }

  emit<Name extends keyof Events>(name: Name, payload: Events[Name]): void {
    for (const listener of this.#listeners.get(name) ?? []) listener(payload as never);
  }
}
