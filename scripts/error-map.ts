import type { Kitt, Task } from 'kitt-station';

/**
 * Maps the expected error over the field. `--set file=FOLDER` adds the measured errors of recordings whose names, or
 * `--set truth=FILE.csv`, give their positions. `--start X,Y` adds that of the car where it stands.
 */
export default async function (kitt: Kitt, args: Task & { file?: string; truth?: string }): Promise<void> {
  const lab = kitt.notebook('error-map', args);
  let recordings = args.file;
  if (recordings === undefined) {
    const { x, y } = (await kitt.errorMap()).expected;
    const spot = (across: number, along: number): { x: number; y: number } => ({
      x: Math.round(across * x.at(-1)!),
      y: Math.round(along * y.at(-1)!),
    });
    const examples = args.simulated
      ? [spot(0.15, 0.2), spot(0.5, 0.5), spot(0.3, 0.8), spot(0.9, 0.85), spot(0.75, 0.3)]
      : [];
    for (const place of args.start ? [args.start] : examples) {
      if (args.simulated) await kitt.place(place.x, place.y, 90);
      // The sound from the last place must have died away.
      await kitt.wait(0.3);
      await kitt.record(1.5, lab.path(`x${place.x}_y${place.y}.wav`));
      recordings = lab.folder;
    }
  }
  const { expected, microphones, measured } = await kitt.errorMap(recordings, args.truth);

  const cells = expected.y.flatMap((y, row) =>
    expected.x.map((x, column) => ({ x, y, sigma: expected.values[row]![column]! })),
  );
  const cm = (value = NaN): number | undefined => (Number.isNaN(value) ? undefined : +value.toFixed(2));
  lab.table(
    'expected',
    cells.map(({ x, y, sigma }) => ({ x_cm: cm(x), y_cm: cm(y), sigma_cm: cm(sigma) })),
  );
  const rows = measured.map(({ file, truth, expected, found }) => ({
    file,
    true_x_cm: truth.x,
    true_y_cm: truth.y,
    x_cm: cm(found?.x),
    y_cm: cm(found?.y),
    error_cm: cm(found?.error),
    sigma_cm: cm(found?.sigma),
    expected_cm: cm(expected),
  }));
  if (rows.length > 0) lab.table('measured', rows);

  const found = measured.flatMap(({ truth, found }) => (found ? { ...found, truth } : []));
  const isOnCoarseGrid = (index: number): boolean =>
    (index % expected.x.length) % 3 === 0 && Math.floor(index / expected.x.length) % 3 === 0;
  const marks = {
    microphone: microphones.map(({ x, y }, index) => ({ x, y, label: `M${index + 1}` })),
    'true position, with the measured error (cm)': found.map(({ truth, error }) => ({
      ...truth,
      label: error.toFixed(1),
    })),
    found,
    refused: measured.filter(({ found }) => !found).map(({ truth }) => ({ ...truth, label: 'refused' })),
    'no fix possible': cells.filter(({ sigma }, index) => Number.isNaN(sigma) && isOnCoarseGrid(index)),
  };
  const shown = Object.entries(marks).filter(([, dots]) => dots.length > 0);
  lab.figure('error-map', {
    title: 'Expected error over the field (contours, in cm)',
    contours: expected,
    series: Object.fromEntries(shown.map(([name, dots]) => [name, { dots }])),
    equalAxes: true,
    xLabel: 'x (cm)',
    yLabel: 'y (cm)',
  });

  const span = (values: number[]): string =>
    `${Math.min(...values).toFixed(1)} to ${Math.max(...values).toFixed(1)} cm`;
  console.log(`Expected error: ${span(cells.map(({ sigma }) => sigma).filter(Number.isFinite))}.`);
  if (found.length > 0)
    console.log(
      `Measured error, in ${found.length} of ${measured.length} recordings: ${span(found.map(({ error }) => error))}.`,
    );
  console.log(`The results are in ${lab.folder}.`);
}
