import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parse, type ParseError, printParseErrorCode } from 'jsonc-parser';
import { InputError } from '../base/errors.js';
import { readTextFile } from '../base/text.js';
import { parseOrExplain } from './explain.js';
import { layoutProblem } from './layout.js';
import { type Config, configSchema } from './schema.js';

export const CONFIG_NAME = 'kitt.json';
export const MOST_CONFIG_BYTES = 2 ** 20;

/** Checks settings in the form of `kitt.json` and fills in the defaults. */
export function parseConfig(settings: unknown, source = 'the default config'): Config {
  const fail = (problem: string): Error => new InputError(`${source}: ${problem}`);
  const config = parseOrExplain(configSchema, settings, fail);
  const problem = layoutProblem(config.field, config.microphones);
  if (problem) throw fail(problem);
  return { source, ...config };
}

/** Reads the named file, or else `kitt.json` in the working folder, or else gives the defaults. */
export function loadConfig(path?: string): Config {
  if (path === undefined && !existsSync(CONFIG_NAME)) return parseConfig({});
  const file = path ?? CONFIG_NAME;
  const config = { ...parseConfig(readJson(file), file), file };
  const { reference } = config.beacon;
  if (reference !== undefined) config.beacon.reference = resolve(dirname(file), reference);
  const { library } = config.audio;
  if (library !== undefined) config.audio.library = resolve(dirname(file), library);
  return config;
}

export function readJson(file: string): unknown {
  const text = readTextFile(file, MOST_CONFIG_BYTES);
  if (text.trim() === '') throw new InputError(`${file} is empty. Write {} for the defaults.`);
  const errors: ParseError[] = [];
  let value: unknown;
  try {
    value = parse(text, errors, { allowTrailingComma: true });
  } catch {
    throw new InputError(`${file} is nested too deeply to be a config. Check that it is the file you meant.`);
  }
  if (!errors[0]) return value;
  const lines = text.slice(0, errors[0].offset).split(/\r\n|\r|\n/);
  const problem = printParseErrorCode(errors[0].error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  const place = `line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
  throw new InputError(
    `${file} is not valid JSON at ${place}: ${problem}. Check the commas, brackets and straight double quotes there.`,
  );
}
