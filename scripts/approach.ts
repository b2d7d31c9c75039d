import type { Example, Kitt, Task } from 'kitt-station';

/** Tells `kitt trials` which scenes to draw. */
export const challenge = 'approach';
export const example: Example = {
  start: { x: 230, y: 0 },
  walls: [{ from: { x: 0, y: 400 }, to: { x: 460, y: 400 } }],
};

/** Drive at the wall ahead and stop short of it, on the distance sensors alone. */
export default async function (kitt: Kitt, args: Task): Promise<void> {
  const { gap, seconds } = await kitt.approach(Number(args.gap ?? 30));
  await kitt.signal(`Stopped ${gap.toFixed(1)} cm from the wall, after ${seconds.toFixed(1)} s`);
}
