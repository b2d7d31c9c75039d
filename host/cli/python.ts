import { once } from 'node:events';
import { findPython, startPython } from '../loader/python.js';
import * as flags from './flags.js';
import { EXIT_FAILED, raiseExitCode } from './output.js';

export const options = { python: flags.python };

export async function run(args: flags.Args<typeof options>): Promise<void> {
  const installer = ['-m', 'kitt_station.install', process.execPath];
  const child = startPython(await findPython(args.python), installer, { stdio: 'inherit' });
  const [code] = (await once(child, 'exit')) as [number];
  if (code !== 0) raiseExitCode(EXIT_FAILED);
}
