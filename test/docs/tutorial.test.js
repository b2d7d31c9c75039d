import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { folderWith } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { kitt } from '../support/kitt.js';

const test = suite('the tutorial');
const PAGE = readFileSync(new URL('../../docs/tutorial.md', import.meta.url), 'utf8');
const BLOCKS = Array.from(PAGE.matchAll(/^```(\w*)\n([^]*?)\n```/gm), ([, language, text]) => ({ language, text }));
/** The blocks without a language are one session at the prompt. */
const SESSION = BLOCKS.flatMap(({ language, text }) => (language === '' ? text.split('\n') : []));
const PROMPT = 'kitt> ';
const NUMBER = /-?\d+(?:\.\d+)?/g;

/** The page's lines must be printed, with numbers that tell the same story: within a quarter, or within 5. */
function assertPrinted(stdout, lines) {
  const shape = (line) => line.replace(NUMBER, '0').replace(/ +/g, ' ');
  const numbers = (line) => (line.match(NUMBER) ?? []).map(Number);
  const isNear = (a, b) => Math.abs(a - b) <= Math.max(5, Math.abs(b) / 4);
  const isLike = (line, shown) =>
    shape(line) === shape(shown) && numbers(line).every((value, index) => isNear(value, numbers(shown)[index]));
  for (const shown of lines) {
    const isPrinted = stdout.split('\n').some((line) => isLike(line.replace('\x07', ''), shown));
    assert.ok(isPrinted, `"${shown}" is not in:\n${stdout}`);
  }
}

/** Runs a command as it is written, but without waiting for real time, and with one trial for many. */
async function run(command, cwd) {
  const args = command
    .replace(/--runs \d+/, '--runs 1')
    .split(' ')
    .slice(1);
  const isPrompt = args.length === 0;
  const typed = isPrompt ? SESSION.filter((line) => line.startsWith(PROMPT)) : [];
  const input = typed.map((line) => line.slice(PROMPT.length)).join('\n');
  const { code, stdout, stderr } = isPrompt
    ? await kitt(['--fast'], { cwd, input })
    : await kittInProcess(args[0] === 'run' ? [...args, '--fast'] : args, { cwd });
  assert.is(code, 0, `${command}\n${stderr}`);
  const answers = isPrompt ? SESSION.filter((line) => !typed.includes(line)) : [];
  assertPrinted(stdout, answers);
  return stdout;
}

function edit([header, removed, added], cwd) {
  const file = join(cwd, header.slice('--- '.length));
  const source = readFileSync(file, 'utf8');
  assert.ok(source.includes(removed.slice(1)), `${header} lacks ${removed}`);
  writeFileSync(file, source.replace(removed.slice(1), added.slice(1)));
}

// test/installs.js tries the npm commands.
test('its commands and edits lead from an empty folder to an own localizer and controller that pass', async () => {
  const cwd = folderWith();
  let printed;
  for (const { language, text } of BLOCKS) {
    if (language === 'sh' && text.startsWith('kitt')) printed = await run(text, cwd);
    if (language === 'text') assertPrinted(printed, text.split('\n'));
    if (language === 'diff') edit(text.split('\n'), cwd);
  }
  assert.match(printed, /^passed.* 1 +1$/m);
});

test.run();
