// Stands in for a sound card and a browser, in a process of their own so that their work is not counted.

import { openSync, readFileSync, writeSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';

export interface Feed {
  file: string;
  pipe: string;
  blockBytes: number;
  blockSeconds: number;
}

const { file, pipe, blockBytes, blockSeconds } = JSON.parse(process.argv[2]!) as Feed;
process.on('disconnect', () => process.exit());
process.on(
  'message',
  (address: string) =>
    void fetch(address)
      .then(({ body }) => body?.pipeTo(new WritableStream()))
      .catch(() => undefined),
);

const [sound, output, start] = [readFileSync(file), openSync(pipe, 'w'), performance.now()];
const blocks = Math.floor(sound.length / blockBytes);
for (let block = 0; ; block++) {
  await setTimeout(start + 1000 * (block + 1) * blockSeconds - performance.now());
  writeSync(output, sound, (block % blocks) * blockBytes, blockBytes);
}
