import type { Example, Kitt, Task } from 'kitt-station';

/** Tells `kitt trials` which scenes to draw. */
export const challenge = 'D';
export const example: Example = {
  start: { x: 460, y: 150 },
  target: { x: 50, y: 260 },
  otherCar: { x: 250, y: 200, heading: 60 },
};

/** Long enough for two pulses of a beacon at the car's power-on rate. */
const LISTEN_SECONDS = 1.2;

/** Drive to the target past another car. Our beacon stays off at first, so that it cannot drown the other one. */
export default async function (kitt: Kitt, { start, via, target }: Task): Promise<void> {
  if (!target) throw new Error('Name a target: --target X,Y');
  if (start?.heading !== undefined) await kitt.place(start.x, start.y, start.heading);

  await kitt.beacon(false);
  await kitt.wait(LISTEN_SECONDS);

  let total = LISTEN_SECONDS;
  for (const { x, y } of via) total += (await kitt.goto(x, y)).seconds;
  const { miss, seconds } = await kitt.goto(target.x, target.y, { heading: target.heading });
  await kitt.signal(`Arrived: miss ${miss.toFixed(1)} cm, ${(total + seconds).toFixed(1)} s`);
  const obstacles = await kitt.obstacles();
  for (const { kind, x, y, doubtful } of obstacles)
    console.log(`Remembered: ${kind} at (${x.toFixed(0)}, ${y.toFixed(0)})${doubtful ? ', only glimpsed' : ''}`);
  if (obstacles.length === 0) console.log('The other car was neither heard nor seen, so it is not remembered.');
}
