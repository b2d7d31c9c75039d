import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from './files.js';
import { childRunning, withSoundServer } from './sound-server.js';
import { until } from './until.js';
import { withWiredCar } from './wired.js';

const script = (body) => ({
  cwd: folderWith({ 'scripts/s.ts': `export default async (kitt) => { await kitt.beacon(true); ${body} }` }),
});

/** Starts the prompt and sends it `line`. */
const typing = (line, args, options) => (car) => {
  const kitt = car.start(args, options);
  kitt.type(`beacon(true)\n${line}\n`);
  return kitt;
};
const inTerminal = async (car) => {
  const kitt = car.startInTerminal();
  await kitt.says(/kitt> /);
  kitt.type('beacon(true); drive(160, 60)\r');
  return kitt;
};
const signal =
  (name) =>
  ({ child }) =>
    child.kill(name);

/** Each starts the station so that it drives. Where there is no `strike`, the trouble follows by itself. */
export const EMERGENCIES = [
  { name: 'Ctrl-C at the prompt', start: inTerminal, strike: ({ type }) => type('\x03') },
  {
    name: 'Ctrl-C in kitt run',
    start: (car) => car.start(['run', 's'], script('await kitt.drive(160, 60)')),
    strike: signal('SIGINT'),
    ends: true,
  },
  { name: 'SIGTERM', start: typing('drive(160)'), strike: signal('SIGTERM'), ends: true },
  { name: 'kill -9', start: typing('drive(160)'), strike: signal('SIGKILL'), ends: true },
  { name: 'a closed terminal', start: inTerminal, strike: signal('SIGKILL'), ends: true },
  {
    name: 'an uncaught error at the prompt',
    start: typing('drive(160)'),
    strike: ({ type }) => type('setTimeout(() => nonsense())\n'),
  },
  {
    name: 'an uncaught error in a script',
    start(car) {
      const { cwd } = script(`
        const { existsSync } = await import('node:fs');
        setInterval(() => existsSync('strike') && nonsense(), 1);
        await kitt.drive(160, 60);`);
      return { ...car.start(['run', 's'], { cwd }), cwd };
    },
    strike: ({ cwd }) => writeFileSync(join(cwd, 'strike'), ''),
    ends: true,
  },
  {
    name: 'an endless loop at the prompt',
    start: typing('drive(160)'),
    strike: ({ type }) => type('while (true) {}\n'),
  },
  {
    name: 'an endless loop in a script',
    start: (car) => car.start(['run', 's'], script('await kitt.drive(160); for (;;) {}')),
    ends: true,
  },
  {
    name: 'a crash of the audio library',
    start: (car, env) => typing('drive(160, 60)', ['--audio', 'mics5'], { env })(car),
    aim: ({ child }) => childRunning(child, 'card-process'),
    strike: (_, id) => process.kill(id, 'SIGSEGV'),
    needsCard: true,
  },
];

/** Resolves to the milliseconds until the car was told to stop, after `inspect` has had a look. */
export function provoke(emergency, inspect) {
  const { start, aim, strike, needsCard } = emergency;
  const run = ({ env } = {}) =>
    withWiredCar(async (car) => {
      const kitt = await start(car, env);
      const { time } = await until(() => car.commands.find(({ text }) => text === 'M160') ?? car.wasStarved, 'M160');
      if (time === undefined) throw new Error(`The car never set off:\n${car.printed}`);
      const target = aim?.(kitt);
      const struck = strike ? performance.now() : time;
      strike?.(kitt, target);
      const stop = await until(
        () => car.commands.find((command) => command.text === 'M150' && command.time > time),
        'a stop',
      );
      await inspect?.(car, kitt);
      return stop.time - struck;
    });
  return needsCard ? withSoundServer(run) : run();
}
