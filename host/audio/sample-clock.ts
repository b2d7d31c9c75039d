/** Long enough to hold a block that arrived without delay, short enough to follow a dropped one quickly. */
const BUCKET_SECONDS = 0.25;

/**
 * Ties positions in a sound stream to the station's clock. A block can arrive late but never early, so the least
 * recent lateness is the true offset. Forgetting old ones follows both drift and samples that were dropped unannounced.
 */
export class SampleClock {
  #previous = Infinity;
  #current = Infinity;
  #bucketStart = -Infinity;

  /** The stream's first `streamSeconds` had arrived at `now`. */
  observe(streamSeconds: number, now: number): void {
    if (now - this.#bucketStart > BUCKET_SECONDS) {
      [this.#previous, this.#current, this.#bucketStart] = [this.#current, Infinity, now];
    }
    this.#current = Math.min(this.#current, now - streamSeconds);
  }

  toClock(streamSeconds: number): number {
    return streamSeconds + Math.min(this.#previous, this.#current);
  }
}
