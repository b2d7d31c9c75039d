import { InputError, messageOf } from '../base/errors.js';
import { loadConfig, parseConfig } from '../config/load.js';
import type { Config } from '../config/schema.js';
import { openFilePool } from '../locate/recordings/file-pool.js';
import type { Summary } from '../locate/summary.js';

/** From Python, a config is the path of a file, or its settings as a dict. */
export function configFrom(given: unknown): Config {
  if (given === undefined || given === null || typeof given === 'string') return loadConfig(given ?? undefined);
  return parseConfig(given, 'the config');
}

/** `kitt.locate()`. The array comes in a NumPy file with its rate, so it may be laid out in any way that `kitt locate` reads. */
export class ArrayLocator {
  readonly #pool = openFilePool();

  async locate(path: string, rate: number, given: unknown, usual?: Config): Promise<Summary> {
    if (!(rate >= 8000 && rate < 1e6))
      throw new InputError(`The rate must be in samples per second, such as 48000, but is ${rate}.`);
    const config = given === null && usual ? usual : configFrom(given);
    try {
      return await this.#pool.run({ path, config, rateRemedy: 'Check the rate that you gave.' });
    } catch (error) {
      throw Object.assign(error as Error, { message: messageOf(error).replaceAll(path, 'The array') });
    }
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}
