import type { Example, Kitt, Task } from 'kitt-station';

export const example: Example = {
  start: { x: 230, y: 80, heading: 90 },
  walls: [{ from: { x: 0, y: 400 }, to: { x: 460, y: 400 } }],
};

/** Hold a motor command towards a wall, and cut it at a distance: --set motor=156 --set cut=40 */
export default async function (kitt: Kitt, args: Task): Promise<void> {
  const [motor, cutAt] = [Number(args.motor ?? 156), Number(args.cut ?? 40)];
  const { readings, echoes, filtered, cut, braked, trouble, gap } = await kitt.wallDrive(motor, cutAt);
  const lab = kitt.notebook('wall-drive', args);
  lab.table('readings', readings);
  lab.table('filtered', filtered);

  // 0 is a failed reading, and 999 is no echo.
  const sensor = (side: 'left' | 'right'): { x: number; y: number }[] =>
    readings.map((row) => ({ x: row.time, y: row[side] })).filter(({ y }) => y > 0 && y < 999);
  const differences = echoes.slice(1).map(({ time, distance }, index) => {
    const before = echoes[index]!;
    return { x: (time + before.time) / 2, y: (before.distance - distance) / (time - before.time) };
  });
  const speeds = filtered.map(({ speed }) => speed);
  const top = Math.max(20, ...speeds);
  const xMarks = { ...(cut && { 'motor cut': cut.time }), ...(braked && { braked: braked.time }) };
  if (echoes.length > 1) {
    lab.figure('distance', {
      title: `Towards a wall at M${motor}`,
      series: {
        left: { dots: sensor('left').filter(({ y }, index, all) => y !== all[index - 1]?.y) },
        right: { dots: sensor('right').filter(({ y }, index, all) => y !== all[index - 1]?.y) },
        'merged, without ghosts': { steps: echoes.map(({ time, distance }) => ({ x: time, y: distance })) },
      },
      xLabel: 'time (s)',
      yLabel: 'distance to the wall (cm)',
      xMarks,
      yMarks: { [`${cutAt} cm`]: cutAt },
    });
    lab.figure('speed', {
      title: `Speed at M${motor}`,
      series: {
        'from differences': { dots: differences },
        'Kalman filter': filtered.map(({ time, speed }) => ({ x: time, y: speed })),
      },
      xLabel: 'time (s)',
      yLabel: 'speed (cm/s)',
      yRange: [Math.min(...speeds) - top / 4, 2 * top],
      xMarks,
    });
  }

  if (cut) console.log(`Cut the motor after ${cut.time.toFixed(2)} s, at ${cut.speed.toFixed(0)} cm/s.`);
  if (braked)
    console.log(
      `Braked after ${braked.time.toFixed(2)} s, at ${braked.distance.toFixed(0)} cm and ${braked.speed.toFixed(0)} cm/s, so as not to hit the wall.`,
    );
  console.log(`${readings.length} readings are in ${lab.folder}. The bumper is ${gap.toFixed(0)} cm from the wall.`);
  if (trouble) throw new Error(trouble);
}
