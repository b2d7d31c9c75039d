import type { Connection } from '../api/connect.js';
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
  await connectByFlags({ ...args, library: scripts })
    .then((connection) => converse(connection).finally(() => connection.close()))
    .finally(() => scripts.close());
}

function converse({ station, scripts }: Connection): Promise<void> {
  scripts.on('saved', ({ path, problem }) => {
    if (!station.parts.uses(path)) station.notify(problem ?? `Reloaded ${shortPath(path)}.`);
  });
  const subject = stationSubject(station, scripts);
  if (!process.stdin.isTTY) return runPiped(subject, { result: print, failure: reportError });
  note('Try loc(), drive(160, 1.5) or help(). Ctrl-C stops the car; Ctrl-D leaves.');
  return runPrompt(subject, { result: print, failure: ({ message }) => note(message) });
}
