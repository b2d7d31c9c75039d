import { InputError } from '../../base/errors.js';
import { readTextFile } from '../../base/text.js';
import type { CommandTypes } from './protocol.js';

const MOST_BYTES = 2 ** 20;
const MEMBER = /^([A-Za-z]\w*)\s*(?::\s*int\s*)?=\s*(.*?)[\s,;]*$/;

/** Reads the members of `class CMD(Enum)` from the student's cmd_types.py, without running it. */
export function readCommandTypes(path: string): CommandTypes {
  const lines = readTextFile(path, MOST_BYTES)
    // Comments and docstrings go, but their lines stay, so that errors name the right one.
    .replace(/#.*|("""|''')[^]*?\1/g, (skipped) => skipped.replace(/[^\r\n]/g, ''))
    .split(/\r\n|\r|\n/);
  const start = lines.findIndex((line) => /^\s*class\s+CMD\b/.test(line));
  const depthOf = (line: string): number => line.search(/\S/);
  const types = new Map<string, number>();
  let methodDepth: number | undefined;
  for (let index = start + 1; start >= 0 && index < lines.length; index++) {
    const [line, depth] = [lines[index]!.trim(), depthOf(lines[index]!)];
    if (line === '') continue;
    if (depth <= depthOf(lines[start]!)) break;
    if (/^(def\s|@)/.test(line)) methodDepth = depth;
    // Neither a method with its body nor a private name is a command.
    if (/^(def\s|@|_|pass$)/.test(line) || depth > (methodDepth ?? Infinity)) continue;
    const [, name, value = ''] = MEMBER.exec(line) ?? [];
    const isAuto = /^(enum\.)?auto\(\)$/.test(value);
    const place = `${path}, line ${index + 1}`;
    if (!name || !(isAuto || /^(\d+|0x[\da-f]+)$/i.test(value)))
      throw new InputError(
        `${place}: cannot read "${line.slice(0, 40)}". Write a name and a whole number, as in ECHO = 3.`,
      );
    if (types.has(name)) throw new InputError(`${place}: ${name} is there twice. Remove one of them.`);
    types.set(name, isAuto ? Math.max(0, ...types.values()) + 1 : Number(value));
  }
  if (types.size > 0) return types;
  throw new InputError(
    `${path} lists no commands. It needs "class CMD(Enum):", and under that lines such as PING = 0.`,
  );
}
