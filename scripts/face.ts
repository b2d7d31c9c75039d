import type { Example, Kitt, Task } from 'kitt-station';

/** Tells `kitt trials` which scenes to draw. */
export const challenge = 'face';
export const example: Example = { start: { x: 60, y: 200, heading: 90 } };

/** Turn to a heading where the car stands, with as many reversals as the room needs. */
export default async function (kitt: Kitt, { start, ...args }: Task): Promise<void> {
  if (start?.heading !== undefined) await kitt.place(start.x, start.y, start.heading);

  const { heading, seconds } = await kitt.face(Number(args.heading ?? 270));
  await kitt.signal(`Facing ${heading.toFixed(0)}°, after ${seconds.toFixed(1)} s`);
}
