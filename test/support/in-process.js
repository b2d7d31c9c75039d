// Runs a `kitt` command inside the test's own process, where the station is loaded and compiled already. That takes half
// the time. A test of the prompt, of signals, of typed input or of the environment needs a real process: see kitt.js.

import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { runCommandLine } from '#host/cli/command-line.js';
import { folderWith } from './files.js';

let previous = Promise.resolve();

/** A file, so that a Python program can write to it too. */
function streamTo(path) {
  const fd = openSync(path, 'a');
  const stream = new Writable({ write: (bytes, _encoding, done) => done(void writeSync(fd, bytes)) });
  return Object.assign(stream, { fd, text: () => readFileSync(path, 'utf8') });
}

async function run(args, cwd) {
  const folder = folderWith();
  const [stdout, stderr] = ['stdout', 'stderr'].map((name) => streamTo(join(folder, name)));
  const streams = { stdin: { value: {} }, stdout: { value: stdout }, stderr: { value: stderr } };
  const realStreams = Object.keys(streams).map((name) => [name, Object.getOwnPropertyDescriptor(process, name)]);
  const before = { cwd: process.cwd(), exitCode: process.exitCode, log: console.log };
  try {
    Object.defineProperties(process, streams);
    console.log = (text) => stdout.write(`${text}\n`);
    process.exitCode = 0;
    process.chdir(cwd);
    await runCommandLine(args);
    return { code: process.exitCode, stdout: stdout.text(), stderr: stderr.text() };
  } finally {
    Object.defineProperties(process, Object.fromEntries(realStreams));
    console.log = before.log;
    process.exitCode = before.exitCode;
    process.chdir(before.cwd);
    for (const { fd } of [stdout, stderr]) closeSync(fd);
  }
}

/** Resolves to the exit code and all that was printed. Commands take turns, since they share the folder and the streams. */
export function kittInProcess(args, { cwd = folderWith() } = {}) {
  return (previous = previous.then(() => run(args, cwd)));
}
