// Compiles the core and the host at the same time.

import { spawn } from 'node:child_process';
import { once } from 'node:events';

const COMPILERS = [['node_modules/assemblyscript/bin/asc.js'], ['node_modules/typescript/bin/tsc', '--build']];

const exits = await Promise.all(
  COMPILERS.map((args) => once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit')),
);
process.exitCode = exits.every(([code]) => code === 0) ? 0 : 1;
