import type { Example, Kitt, Notebook, Task } from 'kitt-station';

const [WALL_Y, BIN] = [400, { x: 100, y: 200, radius: 15 }];
export const example: Example = {
  walls: [{ from: { x: 0, y: WALL_Y }, to: { x: 460, y: WALL_Y } }],
  obstacles: [BIN],
};

const SIDES = ['left', 'right'] as const;
/** In cm: the wall's distances, the bin's, and where the left sensor sits as seen from the beacon. */
const DISTANCES = [20, 30, 50, 100, 150, 200, 300];
const BIN_DISTANCE = 100;
const MOUNT = { ahead: 18, left: 17 };

const mean = (values: number[]): number => values.reduce((total, value) => total + value, 0) / values.length;

/** Each sensor renews about every 0.2 s. */
async function readSensors(kitt: Kitt, count: number): Promise<{ left: number | null; right: number | null }[]> {
  const readings = [];
  await kitt.wait(0.5);
  for (; readings.length < count; await kitt.wait(0.2)) readings.push(await kitt.dist());
  return readings;
}

async function biasAndSpread(kitt: Kitt, args: Task, lab: Notebook): Promise<void> {
  const rows: { distance: number; left: number | null; right: number | null }[] = [];
  for (const distance of DISTANCES) {
    await kitt.ask(`Stand the car square to a flat wall, with its sensors ${distance} cm from it.`);
    if (args.simulated) await kitt.place(340, WALL_Y - distance - MOUNT.ahead, 90);
    rows.push(...(await readSensors(kitt, 20)).map((reading) => ({ distance, ...reading })));
    lab.table('distances', rows);
  }
  const results = SIDES.flatMap((side) =>
    DISTANCES.map((distance) => {
      const all = rows.filter((row) => row.distance === distance).map((row) => (row[side] ?? Infinity) - distance);
      // Anything further off is a ghost, or no echo at all.
      const errors = all.filter((error) => Math.abs(error) < 10 + distance / 20);
      const bias = mean(errors);
      const spread = Math.sqrt(mean(errors.map((error) => (error - bias) ** 2)));
      return { side, distance, bias, spread, ghosts: all.length - errors.length };
    }),
  );
  lab.table('bias-and-spread', results);
  const good = results.filter(({ bias }) => Number.isFinite(bias));
  if (good.length === 0) throw new Error('No reading was near its distance. Check the sensors with dist().');
  const panel = (key: 'bias' | 'spread'): Record<string, { dots: { x: number; y: number }[] }> =>
    Object.fromEntries(
      SIDES.map(
        (side) =>
          [
            side,
            { dots: good.filter((row) => row.side === side).map((row) => ({ x: row.distance, y: row[key] })) },
          ] as const,
      ).filter(([, { dots }]) => dots.length > 0),
    );
  const shared = { xLabel: 'true distance (cm)', yMarks: { '': 0 } };
  lab.figure(
    'bias-and-spread',
    { title: 'Readings of a wall', series: panel('bias'), yLabel: 'mean error (cm)', ...shared },
    { series: panel('spread'), yLabel: 'standard deviation (cm)', ...shared },
  );
  const [bias, spread] = (['bias', 'spread'] as const).map((key) =>
    mean(good.filter(({ distance }) => distance >= 30).map((row) => row[key])).toFixed(1),
  );
  console.log(`From 30 cm on, the bias is ${bias} cm and the spread ${spread} cm.`);
}

/** A reading changes at every renewal only while the car moves. */
async function renewal(kitt: Kitt, lab: Notebook): Promise<void> {
  await kitt.ask('The car will now drive at the wall. Step aside.');
  const { seconds } = await kitt.approach(50);
  const { history = [] } = await kitt.dist(seconds);
  lab.table('changes', history);
  const intervals = SIDES.flatMap((side) =>
    history
      .filter((change) => change.side === side)
      .flatMap(({ time }, index, all) => (index > 0 ? { x: time, y: 1000 * (time - all[index - 1]!.time) } : [])),
  );
  const typical = intervals.map(({ y }) => y).sort((a, b) => a - b)[intervals.length >> 1] ?? NaN;
  const period = mean(intervals.map(({ y }) => y).filter((interval) => interval < 1.5 * typical));
  lab.figure('renewal', {
    title: 'Time between two changes of one sensor',
    series: { 'while driving': { dots: intervals.map(({ x, y }) => ({ x: x - history[0]!.time, y })) } },
    xLabel: 'time (s)',
    yLabel: 'interval (ms)',
    yRange: [0, 2.5 * period],
    yMarks: { [`renewal period: ${period.toFixed(0)} ms`]: period },
  });
  console.log(`Each sensor renews every ${period.toFixed(0)} ms.`);
}

/** Halves, five times on each side, the range of angles at which the bin leaves the left sensor's beam. */
async function beamWidth(kitt: Kitt, args: Task, lab: Notebook): Promise<void> {
  const rows: { angle: number; echoes: number }[] = [];
  const edges = [];
  for (const sign of [1, -1]) {
    let [inside, outside] = [0, 40];
    for (let step = 0; step < 5; step++) {
      const angle = (inside + outside) / 2;
      const [cos, sin] = [Math.cos((angle * Math.PI) / 180), sign * Math.sin((angle * Math.PI) / 180)];
      const [ahead, aside] = [cos, Math.abs(sin)].map((share) => Math.round(BIN_DISTANCE * share));
      await kitt.ask(
        `With nothing else in front, put a bin's centre ${ahead} cm ahead of the left sensor, and ${aside} cm to its ${sign > 0 ? 'left' : 'right'}.`,
      );
      const [x, y] = [MOUNT.left + BIN_DISTANCE * sin, -MOUNT.ahead - BIN_DISTANCE * cos];
      if (args.simulated) await kitt.place(BIN.x + x, BIN.y + y, 90);
      const echoes = mean(
        (await readSensors(kitt, 6)).map(({ left }) => Number((left ?? Infinity) < 1.1 * BIN_DISTANCE)),
      );
      rows.push({ angle: sign * angle, echoes: 100 * echoes });
      lab.table('beam', rows);
      [inside, outside] = echoes >= 0.5 ? [angle, outside] : [inside, angle];
    }
    edges.push((sign * (inside + outside)) / 2);
  }
  if (rows.every(({ echoes }) => echoes < 50))
    throw new Error('The left sensor never saw the bin. Check it with dist().');
  // The beam still grazes a bin whose centre is this far outside it.
  const binAngle = (Math.asin(Number(args.binRadius ?? BIN.radius) / BIN_DISTANCE) * 180) / Math.PI;
  const [left, right] = [edges[0]! - binAngle, edges[1]! + binAngle];
  lab.figure('beam', {
    title: `The beam is ${(left - right).toFixed(0)}° wide`,
    series: { [`a bin at ${BIN_DISTANCE} cm`]: { dots: rows.map(({ angle, echoes }) => ({ x: angle, y: echoes })) } },
    xLabel: "angle of the bin's centre, to the left (°)",
    yLabel: 'readings with its echo (%)',
    yRange: [-10, 130],
    xMarks: { "the beam's right edge": right, "the beam's left edge": left },
  });
  console.log(`For kitt.json: "car": { "beamWidth": ${(left - right).toFixed(0)} }`);
}

/** Guided measurements of the distance sensors, with a tape measure, a wall and a round bin: --set binRadius=15 */
export default async function (kitt: Kitt, args: Task): Promise<void> {
  const lab = kitt.notebook('sensors', args);
  await biasAndSpread(kitt, args, lab);
  await renewal(kitt, lab);
  await beamWidth(kitt, args, lab);
  console.log(`See ${lab.folder}.`);
}
