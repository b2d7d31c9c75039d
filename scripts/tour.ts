import type { Example, Kitt, Task } from 'kitt-station';

/** The walls between these corners, in a ring. */
const ring = (...corners: [number, number][]): NonNullable<Example['walls']> =>
  corners.map(([x, y], index) => {
    const [toX, toY] = corners[(index + 1) % corners.length]!;
    return { from: { x, y }, to: { x: toX, y: toY } };
  });

/** Tells `kitt trials` which scenes to draw. */
export const challenge = 'tour';
export const example: Example = {
  map: {
    walls: [
      ...ring([30, 30], [430, 30], [430, 430], [30, 430]),
      ...ring([140, 250], [190, 250], [190, 290], [140, 290]),
      ...ring([370, 160], [410, 160], [410, 220], [370, 220]),
    ],
  },
  start: { x: 100, y: 100, heading: 0 },
  via: [
    { x: 280, y: 130 },
    { x: 330, y: 320 },
    { x: 160, y: 370 },
    { x: 85, y: 220 },
  ],
  target: { x: 220, y: 110 },
};

/**
 * Visit waypoints by the distance sensors alone, on the map that --map names.
 * Without a --start that has a heading, the car first finds out where it is.
 */
export default async function (kitt: Kitt, { start, via, target }: Task): Promise<void> {
  await kitt.locateBy('map', { forget: true });
  if (start?.heading === undefined) await kitt.scan();
  else await kitt.place(start.x, start.y, start.heading);

  for (const { x, y } of target ? [...via, target] : via) {
    const { seconds } = await kitt.goto(x, y);
    const { sigma } = await kitt.pose();
    await kitt.signal(`At (${x.toFixed(0)}, ${y.toFixed(0)}) ± ${sigma.toFixed(0)} cm, after ${seconds.toFixed(1)} s`);
  }
}
