import type { Kitt } from 'kitt-station';

/** A first script: drives for a second, and says how far that was. */
export default async function (kitt: Kitt): Promise<void> {
  const before = await kitt.loc();
  await kitt.drive(160, 1);
  await kitt.brake();
  const after = await kitt.loc();
  await kitt.signal(`Drove ${Math.hypot(after.x - before.x, after.y - before.y).toFixed(0)} cm`);
}
