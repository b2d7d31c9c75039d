import { nextPowerOfTwo } from '../base/numbers.js';
import { Core } from './core.js';

/** Working arrays in a core, which are reused while they are large enough. A core never frees memory, so they grow by doubling. */
export function scratch<Arrays>(allocate: (core: Core, size: number) => Arrays): (count: number) => Arrays {
  let room: { core: Core; size: number; arrays: Arrays } | undefined;
  return (count) => {
    if (!room || count > room.size) {
      const [core, size] = [room?.core ?? new Core(), nextPowerOfTwo(count)];
      room = { core, size, arrays: allocate(core, size) };
    }
    return room.arrays;
  };
}
