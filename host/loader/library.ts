import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve, sep } from 'node:path';
import type { FSWatcher } from 'chokidar';
import { InputError, messageOf } from '../base/errors.js';
import { Emitter } from '../base/events.js';
import { packagePath } from '../base/package.js';
import { nearestWord } from '../base/text.js';
import { type CompiledScript, compileScript, shortPath } from './compile.js';
import { findPython, isPython } from './python.js';

export interface LibraryEvents {
  /** A script, or a file that it imports, was saved. `problem` says why it does not compile. */
  saved: { path: string; problem?: string };
}

export const BUNDLED_SCRIPTS = packagePath('scripts');
const EXTENSIONS = ['.ts', '.mts', '.js', '.mjs', '.py'];
/** Editors save in several steps. */
const SETTLE_MS = 60;

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
/** On a USB stick, macOS puts a file that starts with "._" beside each real one. */
const isScript = (path: string): boolean =>
  EXTENSIONS.includes(extname(path)) && !path.endsWith('.d.ts') && !basename(path).startsWith('._');
const mayRun = (path: string): boolean =>
  !isPython(path) && /\bexport\s+default\b|\bdefault\s*[,}]/.test(readFileSync(path, 'latin1'));

/** Finds scripts by name or path. Each load compiles what is on disk, so it is never stale. */
export class ScriptLibrary extends Emitter<LibraryEvents> {
  readonly #folders: string[];
  /** For each script that was loaded, the files that it is made of. */
  readonly #inputs = new Map<string, string[]>();
  readonly #changed = new Set<string>();
  readonly #chosenPython?: string;
  #python?: Promise<string>;
  #watching?: Promise<void>;
  #watcher?: FSWatcher;
  #settling?: NodeJS.Timeout;

  /** `python` is the interpreter that the user has chosen, if any. */
  constructor(folder?: string, { bundled = BUNDLED_SCRIPTS, python }: { bundled?: string; python?: string } = {}) {
    super();
    this.#chosenPython = python;
    if (folder !== undefined && !statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
      throw new InputError(`--scripts ${folder} is not a folder. Create it, or check the path.`);
    }
    this.#folders = [resolve(folder ?? 'scripts'), bundled];
  }

  /** With `runnable`, without the files that have no default export, such as a team's own parts. */
  names({ runnable = false } = {}): string[] {
    const paths = this.#folders
      .flatMap((folder) => (existsSync(folder) ? readdirSync(folder) : []).map((file) => join(folder, file)))
      .filter((path) => isScript(path) && (!runnable || (isFile(path) && mayRun(path))));
    return [...new Set(paths.map((path) => basename(path, extname(path))))].sort();
  }

  find(name: string): string {
    const inFolders = this.#folders.flatMap((folder) =>
      ['', ...EXTENSIONS].map((extension) => join(folder, name + extension)),
    );
    const path = [resolve(name), ...inFolders].find((candidate) => isScript(candidate) && isFile(candidate));
    if (path) return path;
    const names = this.names();
    const nearest = nearestWord(name, names);
    const others = names.length > 0 ? `, or one of: ${names.join(', ')}` : '';
    const remedy = nearest ? `Did you mean "${nearest}"?` : `Give a path${others}.`;
    throw new InputError(`There is no script "${name}" in ${shortPath(this.#folders[0]!)}. ${remedy}`);
  }

  async load(name: string): Promise<CompiledScript> {
    const path = this.find(name);
    this.#remember(path, this.#inputs.get(path) ?? [path]);
    const script = await (isPython(path) ? this.#describePython(path) : compileScript(path));
    this.#remember(path, script.inputs);
    return script;
  }

  /** From now on, each save is compiled at once and announced. It runs nothing. */
  watch(): Promise<void> {
    return (this.#watching ??= this.#startWatching());
  }

  async close(): Promise<void> {
    await this.#watching;
    clearTimeout(this.#settling);
    await this.#watcher?.close();
  }

  /** Any module beside a Python file may be one that it imports. */
  async #describePython(path: string): Promise<CompiledScript> {
    const python = await (this.#python ??= findPython(this.#chosenPython));
    const inputs = readdirSync(dirname(path))
      .filter(isPython)
      .map((name) => join(dirname(path), name));
    return { path, code: '', sourceMap: '', inputs, python };
  }

  async #startWatching(): Promise<void> {
    const { watch } = await import('chokidar');
    const paths = [this.#folders[0]!, ...[...this.#inputs.values()].flat()];
    const watcher = watch(paths, { ignoreInitial: true, depth: 4, ignored: /[\\/](node_modules|\.git)$/ });
    const note = (path: string): void => {
      this.#changed.add(resolve(path));
      clearTimeout(this.#settling);
      this.#settling = setTimeout(() => void this.#check(), SETTLE_MS);
    };
    // Without a watcher only the early report is lost.
    this.#watcher = watcher
      .on('add', note)
      .on('change', note)
      .on('error', () => undefined);
    await new Promise<void>((ready) => watcher.once('ready', () => ready()));
  }

  #remember(script: string, inputs: string[]): void {
    const known = new Set([...this.#inputs.values()].flat());
    this.#inputs.set(script, inputs);
    this.#watcher?.add(inputs.filter((input) => !known.has(input) && !input.startsWith(this.#folders[0]! + sep)));
  }

  async #check(): Promise<void> {
    const affected = [...this.#changed].flatMap((file) => {
      const users = [...this.#inputs].filter(([, inputs]) => inputs.includes(file)).map(([script]) => script);
      return users.length > 0 ? users : [file].filter(isScript);
    });
    this.#changed.clear();
    for (const path of new Set(affected)) {
      this.emit('saved', { path, problem: await this.load(path).then(() => undefined, messageOf) });
    }
  }
}
