// Bundles the command and its busiest threads, which then start faster, and the dashboard's page. Adds PortAudio and the licences.

import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { includePortAudio } from './portaudio.js';

rmSync('dist/bundle', { recursive: true, force: true });
/** The entries of one bundle share their modules. */
const forNode = (...entries) =>
  build({
    entryPoints: entries.map((entry) => `dist/${entry}`),
    outdir: 'dist/bundle',
    entryNames: '[name]',
    chunkNames: `${basename(entries[0], '.js')}-[name]-[hash]`,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    metafile: true,
    external: ['serialport', 'chokidar', 'yaml'],
    alias: {
      // Its default build loads its own files in a way that cannot be bundled.
      'jsonc-parser': 'jsonc-parser/lib/esm/main.js',
      'string-width': './dist/cli/plain-width.js',
    },
  });
const bundles = await Promise.all([
  forNode('cli/main.js'),
  forNode('locate/streaming/stream-worker.js', 'locate/recordings/file-worker.js', 'locate/recordings/takes-worker.js'),
  // The package as users' code imports it, with the threads that run such code.
  forNode(
    'index.js',
    'loader/script-worker.js',
    'parts/part-worker.js',
    'trials/trial-worker.js',
    'api/python-server.js',
  ),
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
