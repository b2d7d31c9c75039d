import { once } from 'node:events';
import type { CommandModule } from 'yargs';
import * as flags from './flags.js';
import { EXIT_FAILED, raiseExitCode } from './output.js';

export const pythonCommand: CommandModule<object, { python: string | undefined }> = {
  command: 'python',
  describe: 'Make "import kitt" work in a Python environment',
  builder: (yargs) => yargs.options({ python: flags.python }),
  async handler(args) {
    const { findPython, startPython } = await import('../loader/python.js');
    const installer = ['-m', 'kitt_station.install', process.execPath];
    const [code] = (await once(
      startPython(await findPython(args.python), installer, { stdio: 'inherit' }),
      'exit',
    )) as [number];
    if (code !== 0) raiseExitCode(EXIT_FAILED);
  },
};
