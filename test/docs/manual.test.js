import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as library from 'kitt-station';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import * as z from 'zod';
import { parseConfig } from '#host/config/load.js';
import { loadMap } from '#host/config/map-file.js';
import { fileSchema } from '#host/config/schema.js';
import { toSettings } from '#host/config/settings.js';
import { PROFILES } from '#host/control/profiles.js';
import * as speedRules from '#host/control/speed-rules.js';
import { VARIABLES } from '#host/estimation/car-filter.js';
import { COMMANDS as ROBOT_COMMANDS } from '#host/fast-robots/commands/index.js';
import { RECORDS } from '#host/runs/records.js';
import { COMMANDS } from '#host/station/commands/index.js';
import { fileWith, folderWith, wavBytes } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { kitt, startKitt } from '../support/kitt.js';
import { PYTHON, withPython } from '../support/python.js';
import { addPulse, silence } from '../support/sound.js';

const test = suite('the manual');
const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const all = (pattern, text) => Array.from(text.matchAll(pattern), (match) => match[1]);
const sorted = (items) => [...new Set(items)].sort();
const blocks = (page, language) =>
  Array.from(read(page).matchAll(/^```(\w*)\n([^]*?)^```/gm)).flatMap(([, tag, text]) =>
    tag === language ? text : [],
  );
/** Each table row's cells, as the pieces of code in them. */
const rows = (page) =>
  all(/^\|(.*)\|$/gm, read(page)).map((row) =>
    row.split('|').map((cell) => ({ text: cell.trim(), code: all(/`([^`]+)`/g, cell) })),
  );

test("the README's prompt prints what it shows, but for the numbers", async () => {
  const lines = blocks('README.md', '')[0].trim().split('\n');
  const input = lines.flatMap((line) => all(/^kitt> (.*)/g, line)).join('\n');
  const { code, stdout, stderr } = await kitt(['--fast'], { input });
  const shape = (text) => text.trim().replace(/-?\d+/g, '0');
  assert.is(code, 0, stderr);
  assert.is(shape(stdout), shape(lines.filter((line) => !line.startsWith('kitt>')).join('\n')));
});

test("the README's commands work, one after the other", async () => {
  const config = parseConfig({ beacon: { code: '0xA9347253' } });
  const cwd = folderWith({ 'field.wav': wavBytes(addPulse(silence(config, 0.2), config, { x: 90, y: 200 }, 0.05)) });
  const script = blocks('README.md', 'sh')
    .join('')
    .replace(/--runs \d+/, '--runs 1');
  const commands = all(/^kitt (.*?) *#/gm, script).map((line) => line.split(' '));
  assert.ok(commands.length >= 4);
  for (const args of commands.filter((each) => !each.at(-1).endsWith('.py'))) {
    const { code, stderr } = await kittInProcess(args[0] === 'run' ? [...args, '--fast'] : args, { cwd });
    assert.is(code, 0, stderr);
  }
});

test('the examples of a script, the library, a config and a map work', async () => {
  const cwd = folderWith({ 'scripts/mine.ts': blocks('docs/scripts.md', 'ts')[0] });
  assert.match((await kittInProcess(['run', 'mine', '--fast'], { cwd })).stdout, /^Stopped at \(\d+, \d+\)$/m);
  const via = [process.execPath, '--input-type=module', '-e', blocks('docs/library.md', 'js')[1]];
  assert.match((await startKitt([], { cwd: ROOT, via }).done).stdout, /^\d\.\d cm off\n$/);
  assert.equal(
    parseConfig(JSON.parse(blocks('docs/configuration.md', 'json')[0])).microphones,
    parseConfig({}).microphones,
  );
  assert.is(loadMap(fileWith('map.json', blocks('docs/files.md', 'json')[0])).walls.length, 1);
});

test("the library's example on signals prints what it says, and draws its figure", async () => {
  const cwd = folderWith({ 'mine.js': `${blocks('docs/library.md', 'js')[0]}export default () => {};` });
  assert.match(
    (await kitt(['run', 'mine.js', '--fast'], { cwd })).stdout,
    /It prints `(.*?)`/.exec(read('docs/library.md'))[1],
  );
  assert.match(readFileSync(join(cwd, 'response.svg'), 'utf8'), 'A pulse and its echo');
});

withPython(test, 'numpy')('the Python examples of the README and the manual work', async () => {
  const [, session, controller] = blocks('docs/python.md', 'python');
  const cwd = folderWith({ 'session.py': session, 'mine.py': controller });
  const run = (...args) => kittInProcess(['run', ...args, '--fast', '--python', PYTHON], { cwd });
  await kittInProcess(['init', '--python'], { cwd });
  assert.match((await run(/^kitt run (\S+\.py)/m.exec(read('README.md'))[1])).stdout, 'Arrived');
  assert.match((await run('session.py')).stdout, 'True');
  assert.match(
    (await run('challenge-a', '--use', 'mine.py', '--start', '230,0', '--target', '230,100')).stdout,
    'Arrived',
  );
});

test('the reference has exactly the commands of the prompt, with their arguments', () => {
  for (const [page, commands] of [
    ['docs/commands.md', COMMANDS],
    ['docs/fast-robots.md', ROBOT_COMMANDS],
  ]) {
    const listed = rows(page).flatMap(([{ code }]) => code.filter((usage) => /^\w+\(/.test(usage)));
    assert.equal(sorted(listed), sorted(Object.values(commands).map(({ usage }) => usage)));
  }
});

test("the Fast Robots page's prompt prints what it shows, and its script runs", async () => {
  const lines = blocks('docs/fast-robots.md', '')[0].trim().split('\n');
  const input = [...lines.flatMap((line) => all(/^robot> (.*)/g, line)), "void run('mine', { pwm: 80 })"].join('\n');
  const cwd = folderWith({ 'scripts/mine.ts': blocks('docs/fast-robots.md', 'ts')[0] });
  const { code, stdout, stderr } = await kitt(['robot', '--fast'], { cwd, input });
  assert.is(code, 0, stderr);
  assert.is(stdout.replaceAll('\\', '/').trim(), lines.filter((line) => !line.startsWith('robot>')).join('\n'));
});

test('the docs have every subcommand and flag, and none that does not exist', async () => {
  const help = async (...args) => (await kittInProcess([...args, '--help'])).stdout;
  const subcommands = all(/^ {2}kitt (\w+)/gm, await help());
  const ofRobot = all(/^ {2}kitt robot (\w+)/gm, await help('robot'));
  const helps = await Promise.all([
    help(),
    ...subcommands.map((name) => help(name)),
    ...ofRobot.map((name) => help('robot', name)),
  ]);
  const ofNpmAndPip = ['allow-git', 'ignore-scripts', 'include', 'upgrade'];
  const flagsIn = (text) =>
    sorted(all(/(?<![\w-])--(?:no-)?([a-z][a-z-]*)/g, text)).filter(
      (flag) => !['help', 'version', 'all', ...ofNpmAndPip].includes(flag),
    );
  const reference = ['commands', 'experiments', 'run-logs', 'fast-robots']
    .map((name) => read(`docs/${name}.md`))
    .join();
  assert.equal(sorted(all(/(?:^|`)kitt robot ([a-z]+)/gm, reference)), sorted(ofRobot));
  assert.equal(sorted(all(/(?:^|`)kitt ([a-z]+)/gm, reference)), sorted(subcommands));
  assert.equal(flagsIn(reference), flagsIn(helps.join()));
  assert.equal(flagsIn(PAGES.map(read).join()), flagsIn(reference));
});

test('the reference has exactly the keys of kitt.json, with their defaults', () => {
  const keysOf = ({ properties, items }, path) =>
    properties
      ? Object.entries(properties).flatMap(([key, inner]) => keysOf(inner, path ? `${path}.${key}` : key))
      : items
        ? [path, ...keysOf(items, `${path}[]`)]
        : [path];
  const table = rows('docs/configuration.md').filter(([{ code }]) => code.length > 0);
  assert.equal(
    sorted(table.flatMap(([{ code }]) => code)),
    sorted(keysOf(z.toJSONSchema(fileSchema, { io: 'input' }))).filter((key) => key !== '$schema'),
  );
  const defaults = toSettings(parseConfig({}));
  const stated = table.filter(([, { text }]) => /^(\d|`\{)/.test(text));
  assert.ok(stated.length > 20);
  for (const [{ code: keys }, { text }] of stated) {
    const values = JSON.parse(`[${text.replaceAll('`', '')}]`);
    keys.forEach((key, index) =>
      assert.equal(
        key.split('.').reduce((inner, name) => inner[name], defaults),
        values[index] ?? values[0],
        key,
      ),
    );
  }
});

test('the references have exactly the types of record, and the exports', () => {
  const firstCells = (page) => rows(page).flatMap(([{ code }]) => code);
  assert.equal(
    sorted(firstCells('docs/run-logs.md').filter((name) => !name.includes('.'))),
    sorted(['type', 'header', ...Object.keys(RECORDS)]),
  );
  assert.equal(
    sorted(firstCells('docs/library.md').flatMap((name) => all(/^(\w+(?=\()|\w+Error)/g, name))),
    Object.keys(library),
  );
});

test("the method pages have exactly the filter's states, with their bounds, and the speed rules", () => {
  const states = rows('docs/estimation.md').filter((row) => row.length === 4 && row[0].code.length > 0);
  assert.equal(
    states.flatMap(([{ code }, , , { text }]) => code.map((name) => [name, text.replace('−', '-')])),
    Object.entries(VARIABLES).map(([name, { lowest, highest }]) => [name, highest ? `${lowest} to ${highest}` : '']),
  );
  assert.equal(
    sorted(all(/^\| `(slow\w+)`/gm, read('docs/control.md'))),
    Object.keys(speedRules).filter((name) => name.startsWith('slow')),
  );
});

test("the safety page has exactly the monitor's profiles, with a dash for each hazard that one leaves out", () => {
  const table = rows('docs/safety.md').filter((row) => row.length === 8 && row[1].code.length > 0);
  const hazards = ['link', 'oldestFix', 'sensors', 'echo', 'obstacle', 'edge'];
  assert.equal(
    table.map(([, { code }, ...cells]) => [code[0], ...cells.map(({ text }) => text !== '–')]),
    Object.entries(PROFILES).map(([name, profile]) => [name, ...hazards.map((key) => profile[key] !== undefined)]),
  );
});

test('no table cell is longer than 200 characters', () => {
  const tooLong = PAGES.flatMap((page) =>
    rows(page)
      .flat()
      .filter(({ text }) => text.length > 200 && !/^[-:]+$/.test(text))
      .map(({ text }) => `${page}: ${text.slice(0, 60)}…`),
  );
  assert.equal(tooLong, []);
});

test('every source file that a page names exists', () => {
  for (const page of PAGES)
    for (const path of all(/`((?:host|assembly|bench|test|python)\/[\w./-]*)`/g, read(page)))
      assert.ok(existsSync(join(ROOT, path)), `${page}: ${path}`);
});

test('every link leads somewhere, and the README lists every page', () => {
  const anchorsOf = (page) =>
    all(/^#+ (.*)/gm, read(page)).map((title) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const leadsSomewhere = (page, link) => {
    const [file, anchor] = link.split('#');
    const target = file ? join(dirname(page), file) : page;
    return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
  };
  const broken = PAGES.flatMap((page) =>
    all(/\]\(([^)]+)\)/g, read(page)).flatMap((link) => (leadsSomewhere(page, link) ? [] : `${page}: ${link}`)),
  );
  assert.equal(broken, []);
  assert.equal(sorted(all(/^\| \[.*?\]\((.*?)\)/gm, read('README.md'))), sorted(PAGES.slice(1)));
});

test.run();
