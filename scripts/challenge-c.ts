import type { Example, Kitt, Task } from 'kitt-station';

/** Tells `kitt trials` which scenes to draw. */
export const challenge = 'C';
export const example: Example = {
  start: { x: 200, y: 0 },
  target: { x: 250, y: 410 },
  obstacles: [{ x: 225, y: 210 }],
};

/** Drive to the target past an obstacle. goto() finds it with the distance sensors, and remembers it. */
export default async function (kitt: Kitt, { start, via, target }: Task): Promise<void> {
  if (!target) throw new Error('Name a target: --target X,Y');
  if (start?.heading !== undefined) await kitt.place(start.x, start.y, start.heading);

  let total = 0;
  for (const { x, y } of via) total += (await kitt.goto(x, y)).seconds;
  const { miss, seconds } = await kitt.goto(target.x, target.y, { heading: target.heading });
  await kitt.signal(`Arrived: miss ${miss.toFixed(1)} cm, ${(total + seconds).toFixed(1)} s`);
  const obstacles = await kitt.obstacles();
  for (const { kind, x, y, doubtful } of obstacles)
    console.log(`Remembered: ${kind} at (${x.toFixed(0)}, ${y.toFixed(0)})${doubtful ? ', only glimpsed' : ''}`);
  if (obstacles.length === 0)
    console.log('No obstacle was seen on this way, so none is remembered. scan() looks for it.');
}
