import { shortPath } from '../loader/compile.js';
import { ScriptLibrary } from '../loader/library.js';
import { runPiped } from '../shell/pipe.js';
import { runPrompt } from '../shell/prompt.js';
import { stationSubject } from '../shell/station-subject.js';
import type { StationFlags } from './flags.js';
import { connectByFlags } from './live.js';
import { note, print, reportError } from './output.js';

export async function openShell(args: StationFlags & { dashboard: boolean }): Promise<void> {
  const scripts = new ScriptLibrary(args.scripts, args);
  await scripts.watch();
  const connection = await connectByFlags(args, scripts);
  const { station } = connection;
  scripts.on('saved', ({ path, problem }) => {
    if (!station.parts.uses(path)) station.notify(problem ?? `Reloaded ${shortPath(path)}.`);
  });
  try {
    if (process.stdin.isTTY) {
      note('Try loc(), drive(160, 1.5) or help(). Ctrl-C stops the car; Ctrl-D leaves.');
      await runPrompt(stationSubject(station, scripts), { result: print, failure: ({ message }) => note(message) });
    } else {
      await runPiped(stationSubject(station, scripts), { result: print, failure: reportError });
    }
  } finally {
    await connection.close();
  }
}
