import { createRequire, isBuiltin, SourceMap, type SourceMapPayload } from 'node:module';
import { dirname, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Esbuild from 'esbuild';
import { InputError } from '../base/errors.js';
import { entryPoint } from '../base/package.js';

/** A script with its own imports, as they were at one moment. Later saves cannot alter it. */
export interface CompiledScript {
  path: string;
  code: string;
  sourceMap: string;
  /** Every file that went into it. */
  inputs: string[];
  /** For a Python file, which has no `code`: the interpreter. */
  python?: string;
}

/** What stack traces call the compiled code. */
const SCRIPT_URL = 'kitt-script';

/** Packages stay outside, named by URL so that they load from anywhere. */
const packagesByUrl: Esbuild.Plugin = {
  name: 'packages by URL',
  setup(build) {
    build.onResolve({ filter: /^[^./#]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData || kind === 'entry-point' || kind === 'require-call' || isBuiltin(path)) return undefined;
      // The running station, so that a folder with no packages of its own can use the core too.
      if (path === 'kitt-station') return { path: pathToFileURL(entryPoint('index')).href, external: true };
      const found = await build.resolve(path, { kind, resolveDir, pluginData: 'inner' });
      return /[\\/]node_modules[\\/]/.test(found.path)
        ? { path: pathToFileURL(found.path).href, external: true }
        : undefined;
    });
  },
};

function isBuildFailure(error: unknown): error is Esbuild.BuildFailure {
  return error instanceof Error && 'errors' in error;
}

export function shortPath(path: string): string {
  const fromHere = relative('', path);
  return fromHere.startsWith('..') ? resolve(path) : fromHere;
}

export async function compileScript(path: string): Promise<CompiledScript> {
  // An import would first scan all of its source for exports.
  const esbuild = createRequire(import.meta.url)('esbuild') as typeof Esbuild;
  const folder = dirname(path);
  const url = JSON.stringify(pathToFileURL(path).href);
  const build = async (): Promise<CompiledScript> => {
    const { outputFiles, metafile } = await esbuild.build({
      entryPoints: [path],
      absWorkingDir: folder,
      outfile: 'script.js',
      bundle: true,
      write: false,
      metafile: true,
      sourcemap: 'external',
      sourcesContent: false,
      logLevel: 'silent',
      format: 'esm',
      platform: 'node',
      target: 'node20',
      plugins: [packagesByUrl],
      define: { 'import.meta.url': url, 'import.meta.dirname': JSON.stringify(folder) },
      banner: { js: `const require = (await import('node:module')).createRequire(${url});` },
    });
    const text = (ending: string): string => outputFiles.find((file) => file.path.endsWith(ending))?.text ?? '';
    const inputs = Object.keys(metafile.inputs).map((input) => resolve(folder, input));
    return { path, code: `${text('.js')}\n//# sourceURL=${SCRIPT_URL}`, sourceMap: text('.map'), inputs };
  };
  try {
    return await build().catch(async (error: unknown) => {
      if (isBuildFailure(error)) throw error;
      // Ctrl-C reaches esbuild's helper process too, and ends it.
      await esbuild.stop();
      return build();
    });
  } catch (error) {
    const first = isBuildFailure(error) ? error.errors[0] : undefined;
    if (!first) throw error;
    const { location, text } = first;
    const place = location
      ? `${shortPath(resolve(folder, location.file))}:${location.line}:${location.column + 1}`
      : shortPath(path);
    throw new InputError(`${place}: ${text}. Mend it and save again.`);
  }
}

/** The file and line of the script's innermost frame in a stack trace. */
export function placeInScript({ path, sourceMap }: CompiledScript, stack = ''): string | undefined {
  const [, line, column] = new RegExp(`${SCRIPT_URL}:(\\d+):(\\d+)`).exec(stack) ?? [];
  const entry =
    line && new SourceMap(JSON.parse(sourceMap) as SourceMapPayload).findEntry(Number(line) - 1, Number(column) - 1);
  if (!entry || !('originalSource' in entry)) return undefined;
  return `${shortPath(resolve(dirname(path), decodeURIComponent(entry.originalSource)))}:${entry.originalLine + 1}`;
}
