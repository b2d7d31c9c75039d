import type { Example, Kitt, Task } from 'kitt-station';

/** Tells `kitt trials` which scenes to draw. */
export const challenge = 'free';
export const example: Example = {
  start: { x: 120, y: 0 },
  via: [
    { x: 140, y: 300 },
    { x: 340, y: 340 },
  ],
  target: { x: 350, y: 50, heading: 90 },
};

/** Tour the waypoints, turn around on the last one in three points, and back into the parking spot at the target. */
export default async function (kitt: Kitt, { start, via, target }: Task): Promise<void> {
  if (!target) throw new Error('Name a parking spot: --target X,Y[,DEGREES]');
  if (start?.heading !== undefined) await kitt.place(start.x, start.y, start.heading);

  let total = 0;
  for (const [index, { x, y }] of via.entries()) {
    const { heading, seconds } = await kitt.goto(x, y);
    total += seconds;
    if (index === via.length - 1) total += (await kitt.goto(x, y, { heading: heading + 180 })).seconds;
  }
  const { miss, seconds } = await kitt.goto(target.x, target.y, { heading: target.heading, reverse: true });
  await kitt.signal(`Arrived and parked: miss ${miss.toFixed(1)} cm, ${(total + seconds).toFixed(1)} s`);
}
