import { basename, extname } from 'node:path';
import type { CommandModule, InferredOptionTypes } from 'yargs';
import { InputError } from '../base/errors.js';
import { round } from '../base/numbers.js';
import { writeOutput } from '../base/output-file.js';
import * as flags from './flags.js';
import { note, print } from './output.js';

const options = {
  ...flags.station,
  json: flags.json,
  write: flags.write,
  motor: flags.wholeFlag('motor', 'The motor command of the logged run', 154, 165),
  columns: flags.textFlag('columns', 'For a log without a header, such as left,right,time; name others anything'),
  plot: flags.svgFlag("Where to draw the fit (default: the log's name with .svg, in the working folder)"),
} as const;
type Args = InferredOptionTypes<typeof options> & { file: string | undefined };

async function fromLog(file: string, { motor, columns, plot, json, write, config: configPath }: Args): Promise<void> {
  const [{ loadConfig }, { fitWallLog, readWallLog }, { offer }] = await Promise.all([
    import('../config/load.js'),
    import('../setup/wall-log.js'),
    import('./ask.js'),
  ]);
  const order = columns === undefined ? undefined : flags.splitList(columns.toLowerCase());
  if (order && !['left', 'right', 'time'].every((name) => order.filter((each) => each === name).length === 1)) {
    throw new InputError(`--columns must name left, right and time once each, but is "${columns}".`);
  }
  if (write && motor === undefined) throw new InputError('--write needs the command of the logged run: --motor 160.');
  const config = loadConfig(configPath);
  const { result, svg } = fitWallLog(file, readWallLog(file, order));
  const { finalSpeed, timeConstant, residualCm, uncertainty, readings, ghosts, from, to } = result;
  const text = [
    `final speed ${finalSpeed.toFixed(0)} ± ${uncertainty.finalSpeed.toFixed(0)} cm/s, time constant ${timeConstant.toFixed(2)} ± ${uncertainty.timeConstant.toFixed(2)} s`,
    `residual ${residualCm.toFixed(1)} cm over ${readings} readings, from ${from.toFixed(1)} to ${to.toFixed(1)} s; ${ghosts} ghosts ignored`,
  ];
  print(
    json
      ? JSON.stringify({ motor, ...result }, (_, value: unknown) =>
          typeof value === 'number' ? round(value, 3) : value,
        )
      : text.join('\n'),
  );
  note(`The fit is drawn in ${writeOutput(plot ?? `${basename(file, extname(file))}.svg`, svg)}.`);
  if (motor === undefined) return;

  // The table must keep rising, so entries that the measurement contradicts go.
  const kept = config.car.speeds.filter(([command, speed]) => (command - motor) * (speed - finalSpeed) > 0);
  await offer(
    config,
    {
      'car.speeds': { ...Object.fromEntries(kept), [motor]: round(finalSpeed) },
      'car.timeConstant': round(timeConstant, 2),
    },
    write,
  );
}

export const calibrateCommand: CommandModule<object, Args> = {
  command: 'calibrate [file]',
  describe: "Measure the car's profile, live or from a log of its distance sensors",
  builder: (yargs) =>
    yargs.positional('file', { type: 'string', describe: 'A CSV log of a drive at a wall' }).options(options),
  async handler(args) {
    if (args.file !== undefined) return fromLog(args.file, args);
    const forLog = (['motor', 'columns', 'plot'] as const).find((name) => args[name] !== undefined);
    if (forLog) throw new InputError(`--${forLog} is for a log. Name one, or leave the flag out to calibrate live.`);
    const [{ withStation }, { COMMANDS }] = await Promise.all([
      import('./live.js'),
      import('../station/commands/index.js'),
    ]);
    const result = await withStation(args, (kitt) => kitt.calibrate({ write: args.write }));
    print(args.json ? JSON.stringify(result) : COMMANDS.calibrate.show!(result));
  },
};
