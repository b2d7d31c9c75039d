import { existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { applyEdits, modify, parse } from 'jsonc-parser';
import { fileError } from '../base/errors.js';
import { readTextFile } from '../base/text.js';
import { CONFIG_NAME, MOST_CONFIG_BYTES, parseConfig } from './load.js';
import { type Config, CONFIG_VERSION } from './schema.js';
import { toSettings } from './settings.js';

/** New values by their path in `kitt.json`, such as "car.timeConstant". */
export type Changes = Record<string, unknown>;

function fileOf({ file }: Config): string {
  return file ?? CONFIG_NAME;
}

/** A line for each old value and each new one. */
function describeChanges(config: Config, changes: Changes): string[] {
  const settings = toSettings(config);
  return Object.entries(changes).flatMap(([path, value]) => {
    const old = path
      .split('.')
      .reduce<unknown>((inner, key) => (inner as Record<string, unknown> | undefined)?.[key], settings);
    const [before = [], after = []] = [old, value].map((each) =>
      [each ?? []].flat().map((item) => JSON.stringify(item)),
    );
    const only = (sign: string, lines: string[], others: string[]): string[] =>
      lines.filter((line) => !others.includes(line)).map((line) => `${sign} ${path}: ${line}`);
    return [...only('-', before, after), ...only('+', after, before)];
  });
}

/** Edits the file as it is on disk now, so other keys and comments stay. The old file is replaced in one step. */
function writeChanges(config: Config, changes: Changes): void {
  const path = existsSync(fileOf(config)) ? realpathSync(fileOf(config)) : fileOf(config);
  let text = existsSync(path) ? readTextFile(path, MOST_CONFIG_BYTES) : `{\n  "version": ${CONFIG_VERSION}\n}\n`;
  const formattingOptions = { insertSpaces: true, tabSize: 2 };
  for (const [key, value] of Object.entries(changes))
    text = applyEdits(text, modify(text, key.split('.'), value, { formattingOptions }));
  parseConfig(parse(text), `${fileOf(config)}, as it would become`);
  const draft = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, text, { mode: statSync(path, { throwIfNoEntry: false })?.mode, flush: true });
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw fileError('write', path, error);
  }
}

/** Shows the changes, and writes them if `write` says so or `confirm` gets a yes. Returns whether it wrote. */
export async function offerChanges(
  config: Config,
  changes: Changes,
  user: { write: boolean; howToWrite: string; say(text: string): void; confirm?(question: string): Promise<boolean> },
): Promise<boolean> {
  const [lines, file] = [describeChanges(config, changes), fileOf(config)];
  if (lines.length === 0) return false;
  user.say([`Changes to ${file}:`, ...lines].join('\n'));
  const agreed = user.write || ((await user.confirm?.(`Write them to ${file}? [y/N] `)) ?? false);
  if (agreed) writeChanges(config, changes);
  user.say(agreed ? `Wrote ${file}.` : `Nothing was written; ${user.howToWrite} does that.`);
  return agreed;
}
