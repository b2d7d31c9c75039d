// Runs the test files that run.js sends, one after another, so that the station is loaded and compiled once for them all.

import { once } from 'node:events';

for (;;) {
  const [{ url, endMark }] = await once(process, 'message');
  // uvu would otherwise run the suites of earlier files again.
  globalThis.UVU_QUEUE = [[null]];
  await import(url);
  // A file is over only when nothing that it started is left, so none can disturb the next.
  await once(process, 'beforeExit');
  if (process.exitCode) break;
  console.log(endMark);
}
