import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative } from 'node:path';
import * as z from 'zod';
import { codeOf, fileError } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import { DEFAULT_CODE } from '../car/protocol.js';
import { CONFIG_NAME, parseConfig } from '../config/load.js';
import { fileSchema } from '../config/schema.js';
import { toSettings } from '../config/settings.js';
import { BUNDLED_SCRIPTS } from '../loader/library.js';
import { PYTHON_FOLDER } from '../loader/python.js';

const SCHEMA_NAME = 'kitt.schema.json';

const asJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

/** A global install cannot be found by the package's name, so it is named by its path. */
function pathsToTypes(folder: string): Record<string, string[]> | undefined {
  if (existsSync(join(folder, 'node_modules', 'kitt-station'))) return undefined;
  const types = packagePath('dist/index.d.ts');
  const path = relative(join(folder, 'scripts'), types).replaceAll('\\', '/');
  return { 'kitt-station': [isAbsolute(path) || path.startsWith('.') ? path : `./${path}`] };
}

function filesIn(folder: string, prefix: string): Record<string, string> {
  const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
  return Object.fromEntries(files.map(({ name }) => [prefix + name, readFileSync(join(folder, name), 'utf8')]));
}

function starterFiles(folder: string, python: boolean): Record<string, string> {
  const { version, field, microphones, beacon, audio } = toSettings(
    parseConfig({ beacon: { code: DEFAULT_CODE.toString(16) } }),
  );
  const compilerOptions = {
    target: 'ES2023',
    module: 'Preserve',
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    allowJs: true,
    types: [],
    paths: pathsToTypes(folder),
  };
  return {
    [CONFIG_NAME]: asJson({ $schema: `./${SCHEMA_NAME}`, version, field, microphones, beacon, audio }),
    [SCHEMA_NAME]: asJson({
      title: 'KITT Station settings',
      ...z.toJSONSchema(fileSchema, { io: 'input', target: 'draft-7' }),
    }),
    ...(python
      ? filesIn(join(PYTHON_FOLDER, 'examples'), '')
      : { 'scripts/tsconfig.json': asJson({ compilerOptions }), ...filesIn(BUNDLED_SCRIPTS, 'scripts/') }),
  };
}

/** Writes the starter files that are not there yet. With `python`, its examples take the place of the scripts. */
export function initFolder(folder: string, python = false): { created: string[]; kept: string[] } {
  const [created, kept]: [string[], string[]] = [[], []];
  for (const [name, content] of Object.entries(starterFiles(folder, python))) {
    const path = join(folder, name);
    try {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content, { flag: 'wx' });
      created.push(path);
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw fileError('write', path, error);
      kept.push(path);
    }
  }
  return { created, kept };
}
