// Bundles the compiled command, which then starts faster, and the dashboard's page.

import { rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist/bundle', { recursive: true, force: true });
await Promise.all([
  build({
    entryPoints: ['dist/cli/main.js'],
    outdir: 'dist/bundle',
    ...{ bundle: true, splitting: true, format: 'esm', platform: 'node' },
    external: ['esbuild', 'serialport', 'chokidar'],
    // Its default build loads its own files in a way that cannot be bundled.
    alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
  }),
  build({
    entryPoints: ['main.ts', 'style.css', 'index.html'].map((name) => `host/dashboard/page/${name}`),
    outdir: 'dist/page',
    ...{ bundle: true, minify: true, format: 'esm', loader: { '.html': 'copy' } },
  }),
]);
