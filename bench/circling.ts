// The sound that latency is measured on.

import { sleep } from '#host/base/clock.js';
import { DEFAULT_CODE } from '#host/car/protocol.js';
import { parseConfig } from '#host/config/load.js';
import type { World } from '#host/sim/world.js';
import type { Station } from '#host/station/station.js';
import { simulate } from '../test/support/virtual.js';

export const BUDGET_MS = 2000;
/** A hair over the sound card's 10 ms. With a whole number of blocks from pulse to pulse, every pulse would have the same luck. */
export const BLOCK_FRAMES = 484;
export const config = parseConfig({ beacon: { code: DEFAULT_CODE.toString(16) } });

/** The simulated car driving in circles through its room, as raw floats. */
export async function circlingSound(seconds: number): Promise<Buffer> {
  const blocks: Buffer[] = [];
  const scene = { start: { x: 230, y: 140, heading: 0 } };
  await simulate(
    { scene, settings: { safety: { brakeForEchoes: false } } },
    async ({ station, world }: { station: Station; world: World }) => {
      world.room.on('block', (block) => blocks.push(Buffer.from(block.slice().buffer)));
      station.soundBeacon();
      station.car.setSteering(200);
      station.wheel.hold(157);
      await sleep(station.clock, seconds);
    },
  );
  return Buffer.concat(blocks);
}
