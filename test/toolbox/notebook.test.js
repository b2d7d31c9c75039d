import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { notebook } from 'kitt-station';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { fails } from '../support/assert.js';
import { folderWith } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';

const test = suite('notebook()');
const read = (path) => readFileSync(path, 'utf8');

test('each experiment gets a new folder, and text in its tables stays text', () => {
  const out = folderWith();
  const [first, second] = [notebook('link', { out }), notebook('link', { out })];
  assert.equal([first.folder, second.folder], [join(out, 'link-1'), join(out, 'link-2')]);
  assert.is(read(first.table('rows', [{ cm: -1 }, { cm: 2, note: '=1+1' }])), 'cm,note\r\n-1,\r\n2,"\'=1+1"\r\n');
});

test('without their colours, the series of a figure still differ', () => {
  const values = [1, 2, 3];
  const series = { a: values, b: values, c: { steps: values }, d: { dots: values }, e: { dots: values } };
  const svg = read(notebook('looks', { out: folderWith() }).figure('all', { series }));
  const lines = svg.match(/<polyline[^>]*stroke-width="1.5"[^>]*>/g).map((line) => /dasharray="(.*?)"/.exec(line)?.[1]);
  assert.is(new Set(lines).size, 3);
  assert.is(new Set(svg.match(/<path d=".*?"/g)).size, 2);
});

test('a bad name, panel or range is refused with what to write instead', async () => {
  const lab = notebook('bad', { out: folderWith() });
  await fails(() => lab.table('../up', []), /letters, digits and dashes/);
  await fails(() => lab.table('rows', [1]), /a list of objects/);
  await fails(() => lab.figure('one', { series: [1], xlabel: 's' }), /Did you mean "xLabel"/);
  await fails(() => lab.figure('one', { series: [1], yRange: [2, 1] }), /two rising numbers/);
  await fails(() => lab.figure('one', { series: [1], xMarks: { cut: NaN } }), /a number each/);
});

test("--set fills a script's args, and its figures say that they are simulated", async () => {
  const cwd = folderWith({
    'mine.js': "export default (kitt, args) => (kitt.notebook('mine', args).figure('a', { series: [1, 2] }), args);",
  });
  const settings = ['out=here', 'motor=160', 'gaps=1,2.5', 'code=0x10', 'on=true'].flatMap((each) => ['--set', each]);
  const { result } = JSON.parse(
    (await kittInProcess(['run', 'mine.js', '--fast', '--json', ...settings], { cwd })).stdout,
  );
  assert.equal(result, { via: [], out: 'here', motor: 160, gaps: [1, 2.5], code: '0x10', on: true, simulated: true });
  assert.match(read(join(cwd, 'here/mine-1/a.svg')), '>simulated<');
  assert.match((await kittInProcess(['run', 'mine.js', '--set', 'motor'], { cwd })).stderr, '--set must be NAME=VALUE');
});

test.run();
