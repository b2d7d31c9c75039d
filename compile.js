// Compiles the core and the host at the same time. Like `tsc --build`, it leaves a core alone that is newer than its sources.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';

const ASC = 'node_modules/assemblyscript/bin/asc.js';
const CORE_SOURCES = [
  ASC,
  'asconfig.json',
  'assembly',
  ...readdirSync('assembly', { recursive: true }).map((name) => `assembly/${name}`),
];

/** The change time, since npm and an unpacked archive set the time of modification back. */
const changed = (path) => statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0;
const isCoreStale = CORE_SOURCES.some((path) => changed(path) >= changed('dist/core.wasm'));
const compilers = [...(isCoreStale ? [[ASC]] : []), ['node_modules/typescript/bin/tsc', '--build']];

const exits = await Promise.all(
  compilers.map((args) => once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit')),
);
process.exitCode = exits.every(([code]) => code === 0) ? 0 : 1;
