import { VirtualClock } from '#host/base/virtual-clock.js';
import { parseConfig } from '#host/config/load.js';
import { ScriptLibrary } from '#host/loader/library.js';
import { streamInPlace } from '#host/locate/streaming/stream.js';
import { World } from '#host/sim/world.js';
import { bindCommands } from '#host/station/commands/index.js';
import { Station } from '#host/station/station.js';
import { runTrial } from '#host/trials/trial.js';

export async function onVirtualTime(use) {
  const clock = new VirtualClock();
  clock.start();
  try {
    return await use(clock);
  } finally {
    clock.stop();
  }
}

/** Calls `use` with a started station on the simulator. `before` may alter the world first. */
export function simulate(options, use) {
  const { seed = 1, settings = {}, car, scene = {}, before, deaf, scripts, keyboard } = options;
  return onVirtualTime(async (clock) => {
    const config = parseConfig(settings);
    const world = new World(clock, config, seed, car);
    const [notices, motors] = [[], []];
    world.stage(scene);
    world.firmware.on('controls', ({ motor }) => motor !== motors.at(-1) && motors.push(motor));
    world.firmware.on('misuse', (command) => notices.push(`misuse: ${command}`));
    before?.(world);
    const station = new Station(config, {
      clock,
      link: world.link,
      source: deaf ? undefined : world.room,
      openStream: streamInPlace,
    });
    station.on('notice', (text) => notices.push(text));
    await station.start();
    const kitt = bindCommands({ station, signal: station.signal, scripts: new ScriptLibrary(scripts), keyboard });
    try {
      return await use({ kitt, station, world, clock, notices, motors });
    } finally {
      await station.close();
    }
  });
}

/** The results of trials from `seed` on, without the script's printing. On this thread, the simulator is compiled already. */
export async function trialsOf(name, { runs = 1, seed = 7000, ...job } = {}, inspect) {
  const [script, results, { log }] = [await new ScriptLibrary().load(name), [], console];
  console.log = () => undefined;
  try {
    for (let run = 0; run < runs; run++)
      results.push(await runTrial({ script, config: parseConfig({}), seed: seed + run, ...job }, inspect));
  } finally {
    console.log = log;
  }
  return results;
}
