import type { CommandModule } from 'yargs';
import * as flags from './flags.js';
import { note, print, reportError } from './output.js';

export const shellCommand: CommandModule<object, flags.StationFlags & { dashboard: boolean }> = {
  command: '$0',
  describe: 'Open the prompt, or run the commands that are piped in',
  builder: (yargs) =>
    yargs.options({
      ...flags.station,
      dashboard: { type: 'boolean', default: true, describe: 'Serve the dashboard; --no-dashboard skips it' },
    }),
  async handler(args) {
    // All before connecting: on a slow laptop, loading would let the guard's lease lapse under the first command.
    const [{ connectByFlags }, { ScriptLibrary }, { shortPath }, { runPrompt }, { runPiped }, { stationSubject }] =
      await Promise.all([
        import('./connect.js'),
        import('../loader/library.js'),
        import('../loader/compile.js'),
        import('../shell/prompt.js'),
        import('../shell/pipe.js'),
        import('../shell/station-subject.js'),
      ]);
    const scripts = new ScriptLibrary(args.scripts, args);
    await scripts.watch();
    const connection = await connectByFlags(args, scripts);
    const { station } = connection;
    scripts.on('saved', ({ path, problem }) => {
      if (!station.parts.uses(path)) station.emit('notice', problem ?? `Reloaded ${shortPath(path)}.`);
    });
    try {
      if (process.stdin.isTTY) {
        note('Try loc(), drive(160, 1.5) or help(). Ctrl-C stops the car; Ctrl-D leaves.');
        await runPrompt(stationSubject(station, scripts), { result: print, failure: ({ message }) => note(message) });
      } else {
        await runPiped(stationSubject(station, scripts), { result: print, failure: reportError });
      }
    } finally {
      await Promise.all([connection.close(), scripts.close()]);
    }
  },
};
