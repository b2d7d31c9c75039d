import type { Example, Kitt, Task } from 'kitt-station';

/** Tells `kitt trials` which scenes to draw. */
export const challenge = 'scan';
export const example: Example = {
  start: { x: 230, y: 0 },
  obstacles: [
    { x: 120, y: 200 },
    { x: 330, y: 170 },
    { x: 250, y: 370 },
  ],
};

/** Sweep the field with the distance sensors, and list what stands on it. */
export default async function (kitt: Kitt, { start }: Task): Promise<void> {
  if (start?.heading !== undefined) await kitt.place(start.x, start.y, start.heading);

  const { obstacles, seconds } = await kitt.scan();
  await kitt.signal(`Found ${obstacles.length} in ${seconds.toFixed(0)} s`);
  for (const { kind, x, y } of obstacles) console.log(`${kind} at (${x.toFixed(0)}, ${y.toFixed(0)})`);
}
