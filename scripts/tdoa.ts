import { JobError, type Kitt, type Task } from 'kitt-station';

/**
 * The time difference of arrival for each pair of microphones, measured and expected.
 * `--start X,Y` says where the car stands, and `--set file=NAME` reads a saved recording.
 */
export default async function (kitt: Kitt, args: Task & { file?: string; seconds?: number }): Promise<void> {
  const lab = kitt.notebook('tdoa', args);
  let { file, start } = args;
  if (file === undefined) {
    if (args.simulated) start ??= { x: 150, y: 300 };
    if (args.simulated && start) await kitt.place(start.x, start.y, 90);
    file = lab.path(start ? `x${start.x}_y${start.y}.wav` : 'recording.wav');
    await kitt.record(args.seconds ?? 1.5, file);
  }
  const { microphones, rate, speedOfSound, height, pulse, position, truth, reason } = await kitt.analyse(file);
  if (!pulse) throw new JobError(reason);

  // Both in cm. Without a true position, the expected values are those of the position that was found.
  const place = start ?? truth ?? position;
  const measured = pulse.microphones.map(({ arrival = NaN }) => arrival * speedOfSound);
  const expected = microphones.map(({ x, y, z }) => (place ? Math.hypot(x - place.x, y - place.y, z - height) : NaN));
  const rounded = (value: number): number | undefined => (Number.isNaN(value) ? undefined : +value.toFixed(1));
  const pairs = microphones.flatMap((_, i) => microphones.map((_, j) => [i, j] as const).slice(i + 1));
  const rows = pairs.map(([i, j]) => {
    const [heard, ideal] = [measured[j]! - measured[i]!, expected[j]! - expected[i]!];
    return {
      i: i + 1,
      j: j + 1,
      measured_samples: rounded((heard / speedOfSound) * rate),
      expected_samples: rounded((ideal / speedOfSound) * rate),
      measured_cm: rounded(heard),
      expected_cm: rounded(ideal),
      error_cm: rounded(heard - ideal),
    };
  });
  lab.table('tdoa', rows);

  const where =
    place && `the ${place === position ? 'found' : 'true'} position (${place.x.toFixed(0)}, ${place.y.toFixed(0)})`;
  const columns = Object.keys(rows[0]!);
  console.log(`Arrival at j minus arrival at i, at ${rate} Hz${where ? `, expected for ${where}` : ''}:`);
  console.log(columns.join('  '));
  for (const row of rows)
    console.log(
      Object.values(row)
        .map((value, at) => `${value?.toFixed(at < 2 ? 0 : 1) ?? '-'}`.padStart(columns[at]!.length))
        .join('  '),
    );

  const column = (key: keyof (typeof rows)[number]): number[] => rows.map((row) => row[key] ?? NaN);
  const axis = { xNames: rows.map(({ i, j }) => `${i}, ${j}`), xLabel: 'microphones i, j' };
  if (where && rows.some(({ error_cm }) => error_cm !== undefined))
    lab.figure(
      'tdoa',
      {
        title: `TDOAs at ${where}`,
        series: { expected: { bars: column('expected_cm') }, measured: { dots: column('measured_cm') } },
        yLabel: 'path j − path i (cm)',
        ...axis,
      },
      { title: 'Measured minus expected', series: { '': { bars: column('error_cm') } }, yLabel: 'error (cm)', ...axis },
    );
  else console.warn('For the expected values and a figure, give the true position with --start X,Y.');
  console.log(`The results are in ${lab.folder}.`);
}
