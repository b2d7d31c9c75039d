import type { Example, Kitt, Task } from 'kitt-station';

/** Tells `kitt trials` which scenes to draw. */
export const challenge = 'B';
export const example: Example = { start: { x: 0, y: 100 }, via: [{ x: 300, y: 140 }], target: { x: 330, y: 400 } };

/** The rules ask for 10 s; the rest is for a car that creeps on, and for the referee's thumb. */
const STAND_SECONDS = 11.3;

/** Drive to the target by way of a waypoint, and stand there. The rules promise an empty field. */
export default async function (kitt: Kitt, { start, via, target }: Task): Promise<void> {
  if (!target || via.length === 0) throw new Error('Name a waypoint and a target: --via X,Y --target X,Y');
  if (start?.heading !== undefined) await kitt.place(start.x, start.y, start.heading);

  let total = 0;
  for (const { x, y } of via) {
    const { miss, seconds } = await kitt.goto(x, y, { emptyField: true });
    await kitt.signal(`At the waypoint: miss ${miss.toFixed(1)} cm; standing`);
    await kitt.wait(STAND_SECONDS);
    total += seconds + STAND_SECONDS;
  }
  const { miss, seconds } = await kitt.goto(target.x, target.y, { heading: target.heading, emptyField: true });
  await kitt.signal(`Arrived: miss ${miss.toFixed(1)} cm, ${(total + seconds).toFixed(1)} s`);
}
