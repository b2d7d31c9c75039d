import type { Example, Kitt } from 'kitt-station';

/** Tells `kitt trials` which scenes to draw. */
export const challenge = 'find-pose';
export const example: Example = {
  map: {
    walls: [
      { from: { x: 30, y: 30 }, to: { x: 430, y: 30 } },
      { from: { x: 430, y: 30 }, to: { x: 430, y: 430 } },
      { from: { x: 430, y: 430 }, to: { x: 30, y: 430 } },
      { from: { x: 30, y: 430 }, to: { x: 30, y: 30 } },
    ],
    obstacles: [
      { x: 150, y: 290, radius: 25 },
      { x: 370, y: 330, radius: 20 },
    ],
  },
  start: { x: 250, y: 130, heading: 20 },
};

/** Find out where the car stands by the distance sensors alone, on the map that --map names. It is not told its start. */
export default async function (kitt: Kitt): Promise<void> {
  await kitt.locateBy('map', { forget: true });
  const { seconds } = await kitt.scan();
  const { x, y, heading, sigma } = await kitt.pose();
  const pose = `(${x.toFixed(0)}, ${y.toFixed(0)}) ± ${sigma.toFixed(0)} cm, facing ${heading?.toFixed(0)}°`;
  await kitt.signal(`At ${pose}, after ${seconds.toFixed(0)} s`);
}
