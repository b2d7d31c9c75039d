import type { Grid } from '../../base/contours.js';
import { InputError } from '../../base/errors.js';
import { distance, distance3, type Point } from '../../base/geometry.js';
import type { Config, Microphone } from '../../config/schema.js';
import { Core } from '../../dsp/core.js';
import { Solver } from '../../locate/multilateration/solver.js';
import type { TakesPool } from '../../locate/recordings/file-pool.js';
import { aliasesOf, locateNamed, nameOf } from '../locate-named.js';
import { truePositions } from '../recordings.js';

/** A recording at a known place. Lengths are in cm. */
export interface Measured {
  file: string;
  truth: Point;
  /** The map's value there. */
  expected: number;
  /** Absent if the recording was refused. */
  found?: Point & { sigma: number; error: number };
}

export interface ErrorMap {
  /** The expected error in cm; NaN where the localizer gives no fix. */
  expected: Grid;
  microphones: Microphone[];
  measured: Measured[];
  warnings: string[];
}

/** Along each side of the field. */
const STEPS = 60;

/** Returns what gives the `sigma` of a fix at any point: the solver's own, for arrivals that fit it exactly. */
function errorModel(config: Config): (point: Point) => number {
  const solver = new Solver(new Core(), config);
  return (point) => {
    const beacon = { ...point, z: config.beacon.height };
    const solution = solver.solve(config.microphones.map((microphone) => distance3(microphone, beacon)));
    return typeof solution === 'string' ? NaN : solution.sigma;
  };
}

/** `recordings` is a file, a folder or a pattern. Their true positions come from the `table`, or else from their names. */
export async function mapErrors(
  pool: TakesPool,
  config: Config,
  recordings?: string,
  table?: string,
): Promise<ErrorMap> {
  const sigmaAt = errorModel(config);
  const along = (side: number): number[] => Array.from({ length: STEPS + 1 }, (_, step) => (side * step) / STEPS);
  const [x, y] = [along(config.field.width), along(config.field.length)];
  const values = y.map((row) => x.map((column) => sigmaAt({ x: column, y: row })));
  const map: ErrorMap = { expected: { x, y, values }, microphones: config.microphones, measured: [], warnings: [] };
  if (recordings === undefined) return map;

  const [truthOf, failures]: [(path: string) => Point | undefined, Error[]] = [truePositions(table), []];
  for await (const located of locateNamed(pool, [recordings], { config })) {
    const [file, { outcome }, truth] = [nameOf(located), located, aliasesOf(located).map(truthOf).find(Boolean)];
    if (outcome instanceof Error) failures.push(outcome);
    else if (!truth) map.warnings.push(`${file} has no true position, and is left out.`);
    else {
      const found = outcome.ok
        ? { x: outcome.x, y: outcome.y, sigma: outcome.sigma, error: distance(outcome, truth) }
        : undefined;
      map.measured.push({ file, truth, expected: sigmaAt(truth), found });
      const remarks = outcome.ok ? outcome.warnings : [outcome.reason];
      map.warnings.push(...remarks.map((remark) => `${file}: ${remark}`));
    }
  }
  if (map.measured.length > 0)
    return { ...map, warnings: [...failures.map(({ message }) => message), ...map.warnings] };
  throw (
    failures[0] ??
    new InputError(
      `No recording in ${recordings} has a true position. Name them as in x120_y300.wav, or give "truth", a CSV file of file,x,y.`,
    )
  );
}
