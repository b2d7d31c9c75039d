// Bundles the station and the dashboard's page. Adds PortAudio and the licences.

import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { includePortAudio } from './portaudio.js';

/** Files that are started by name, as a thread or a process. */
const started = readdirSync('host', { recursive: true })
  .filter((path) => /-(worker|process)\.ts$/.test(path))
  .map((path) => path.replace(/ts$/, 'js'));

rmSync('dist/bundle', { recursive: true, force: true });
const bundles = await Promise.all([
  // One graph for all entry points, so that each module and each class exists once.
  build({
    entryPoints: ['index.js', 'cli/main.js', ...started].map((path) => `dist/${path}`),
    outdir: 'dist/bundle',
    entryNames: '[name]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    metafile: true,
    external: ['serialport', 'koffi', 'chokidar', 'yaml'],
    alias: {
      // Its default build loads its own files in a way that cannot be bundled.
      'jsonc-parser': 'jsonc-parser/lib/esm/main.js',
      'string-width': './dist/cli/plain-width.js',
    },
  }),
  build({
    entryPoints: ['main.ts', 'style.css', 'index.html'].map((name) => `host/dashboard/page/${name}`),
    outdir: 'dist/page',
    bundle: true,
    minify: true,
    format: 'esm',
    metafile: true,
    loader: { '.html': 'copy' },
  }),
]);

// The bundles hold copies of other packages, whose licences must go with them. The core holds part of AssemblyScript's library.
const inputs = bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const folders = inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []);
const notices = [...new Set([...folders, 'node_modules/assemblyscript'])].sort().map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return [
    `${name} ${version} (${license})`,
    ...files.map((file) => readFileSync(`${folder}/${file}`, 'utf8').trim()),
  ].join('\n\n');
});
notices.push(includePortAudio());
writeFileSync('dist/THIRD-PARTY.txt', `${notices.join(`\n\n${'-'.repeat(80)}\n\n`)}\n`);
