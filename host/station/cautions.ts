import type { Side } from '../car/sensors.js';
import type { DriveState } from '../control/state.js';

/** Tells the user what makes a drive less safe or slower, once each time that it sets in. */
export class Cautions {
  readonly #notify: (text: string) => void;
  #deadSensors: Side[] = [];
  #raceDoubt?: string;

  constructor(notify: (text: string) => void) {
    this.#notify = notify;
  }

  reviewSensors({ sensors }: DriveState): void {
    const dead = sensors.filter(({ isDead }) => isDead).map(({ side }) => side);
    for (const side of dead.filter((each) => !this.#deadSensors.includes(each)))
      this.#notify(`The ${side} distance sensor gives only zeros or one stuck value, so it would miss an obstacle.`);
    this.#deadSensors = dead;
  }

  mayRace(doubt: string | undefined): boolean {
    if (doubt && doubt !== this.#raceDoubt) this.announceCareful(doubt);
    this.#raceDoubt = doubt;
    return !doubt;
  }

  announceCareful(reason: string): void {
    this.#notify(`Driving carefully instead of racing: ${reason}.`);
  }
}
