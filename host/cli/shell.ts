import type { CommandModule } from 'yargs';
import * as flags from './flags.js';
import { note, print, reportError } from './output.js';

export const shellCommand: CommandModule<object, flags.StationFlags> = {
  command: '$0',
  describe: 'Open the prompt, or run the commands that are piped in',
  builder: (yargs) => yargs.options(flags.station),
  async handler(args) {
    const [{ connect }, { ScriptLibrary }, { shortPath }] = await Promise.all([
      import('./connect.js'),
      import('../loader/library.js'),
      import('../loader/compile.js'),
    ]);
    const scripts = new ScriptLibrary(args.scripts);
    await scripts.watch();
    const { station } = await connect(args);
    scripts.on('saved', ({ path, problem }) => station.emit('notice', problem ?? `Reloaded ${shortPath(path)}.`));
    try {
      if (process.stdin.isTTY) {
        const { runPrompt } = await import('../shell/prompt.js');
        note('Try loc(), drive(160, 1.5) or help(). Ctrl-C stops the car; Ctrl-D leaves.');
        await runPrompt({ station, scripts }, { result: print, failure: ({ message }) => note(message) });
      } else {
        const { runPiped } = await import('../shell/pipe.js');
        await runPiped({ station, scripts }, { result: print, failure: reportError });
      }
    } finally {
      await Promise.all([station.close(), scripts.close()]);
    }
  },
};
