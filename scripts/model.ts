import type { Kitt, Task } from 'kitt-station';

/** Runs of calibrate() that go straight: one speeds up, coasts and brakes, and the other brakes from full throttle. */
const MOTORS = [160, 165];

/** Fit the car's model on an empty field, and draw it over the measurements: --set mass=5.6 --set write=true */
export default async function (kitt: Kitt, args: Task): Promise<void> {
  const mass = Number(args.mass ?? 5.6);
  if (!(mass > 0)) throw new Error("Give the car's mass in kg: --set mass=5.6");
  const { car, runs, residualCm } = await kitt.calibrate({ write: args.write === true });
  const lab = kitt.notebook('model', args);
  const rows = runs.flatMap((run, index) =>
    run.map(({ predicted, ...fix }) => ({ run: index + 1, ...fix, modelX: predicted.x, modelY: predicted.y })),
  );
  lab.table('runs', rows);

  // m·dv/dt = F − b·v − c·v² − friction. The profile gives the drag at 2 m/s, and the share of it that is c·v².
  const [b, c] = [1 - car.squareDrag, car.squareDrag / 2].map((share) => (share * mass) / car.timeConstant) as [
    number,
    number,
  ];
  const friction = (mass * car.rolling) / 100;
  const forceAt = (motor: number): number => {
    const speed = car.speeds[motor]! / 100;
    return b * speed + Math.sign(speed) * (c * speed ** 2 + friction);
  };
  const fitted = [
    ...Object.keys(car.speeds).map((motor) => ({ name: `force at M${motor}`, value: forceAt(+motor), unit: 'N' })),
    { name: 'drag b', value: b, unit: 'N s/m' },
    { name: 'drag c', value: c, unit: 'N s²/m²' },
    { name: 'rolling friction', value: friction, unit: 'N' },
    { name: 'braking force at M135', value: (mass * car.braking) / 100, unit: 'N' },
    { name: 'delay', value: car.deadTime, unit: 's' },
    ...Object.entries(car.radii).map(([steer, value]) => ({ name: `radius at D${steer}`, value, unit: 'cm' })),
  ];
  lab.table('fitted', fitted);

  for (const motor of MOTORS) {
    const run = runs.find((samples) => samples.some((sample) => sample.motor === motor));
    if (!run) continue;
    const between = (a: { x: number; y: number }, b: typeof a): number => Math.hypot(a.x - b.x, a.y - b.y);
    const travel = run.map((sample) => ({ x: sample.time, y: between(sample, run[0]!) }));
    const speeds = travel.slice(2).map(({ x, y }, index) => {
      const before = travel[index]!;
      return { x: (x + before.x) / 2, y: (y - before.y) / (x - before.x) };
    });
    const braking = run.find((sample) => sample.motor < 150)?.time;
    const coasting = run.find((sample) => sample.time > 0.2 && sample.motor === 150)?.time;
    const coasts = coasting !== undefined && coasting < (braking ?? Infinity);
    const shared = { xLabel: 'time (s)', xMarks: { ...(coasts && { coasting }), ...(braking && { braking }) } };
    const modelled = run.map(({ time, predicted }) => ({ x: time, y: between(predicted, run[0]!.predicted) }));
    lab.figure(
      `m${motor}`,
      {
        title: `M${motor}: F = ${forceAt(motor).toFixed(1)} N, b = ${b.toFixed(1)} N s/m, c = ${c.toFixed(1)} N s²/m², delay ${Math.round(1000 * car.deadTime)} ms`,
        series: { measured: { dots: travel }, 'fitted model': modelled },
        yLabel: 'distance (cm)',
        ...shared,
      },
      {
        series: {
          'from differences': { dots: speeds },
          'fitted model': run.map(({ time, predicted }) => ({ x: time, y: predicted.speed })),
        },
        yLabel: 'speed (cm/s)',
        ...shared,
      },
    );
  }

  const radii = Object.entries(car.radii).map(([steer, radius]) => ({ x: +steer, y: radius }));
  const curvatures = radii.map(({ x, y }) => ({ x, y: (100 * Math.sign(x - car.straight)) / y }));
  const shared = { xLabel: 'steering command', xMarks: { [`straight: ${car.straight.toFixed(0)}`]: car.straight } };
  lab.figure(
    'turning',
    {
      title: "The rear axle's turning radius",
      series: { fitted: { dots: radii } },
      yLabel: 'radius (cm)',
      yRange: [0, 1.3 * Math.max(...radii.map(({ y }) => y))],
      ...shared,
    },
    {
      series: {
        fitted: { dots: curvatures },
        model: [...curvatures, { x: car.straight, y: 0 }].sort((a, b) => a.x - b.x),
      },
      yLabel: 'curvature (1/m)',
      ...shared,
    },
  );
  for (const { name, value, unit } of fitted) console.log(`${name.padEnd(22)} ${value.toPrecision(3)} ${unit}`);
  console.log(`The model retraces the runs within ${residualCm.toFixed(1)} cm. See ${lab.folder}.`);
}
