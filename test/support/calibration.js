import { distance } from '#host/base/geometry.js';
import { Random } from '#host/base/random.js';
import { simulate } from './virtual.js';

const START = { x: 230, y: 230, heading: 0.8 };

/** Calibrates one drawn car, and resolves to how far predict() is off after each of some 2-second lists of commands. */
export function predictionErrors(seed, lists) {
  return simulate({ seed }, async ({ kitt, world, clock }) => {
    let inside = Infinity;
    const watch = () => {
      const { x, y } = world.body.state;
      inside = Math.min(inside, x, y + 3, 460 - x, 460 - y);
      cancel = clock.after(0.05, watch);
    };
    let cancel = clock.after(0, watch);
    const { car } = await kitt.calibrate();
    cancel();

    const [random, errors, seconds] = [new Random(seed), [], clock.now()];
    const whole = (lowest, highest) => Math.round(random.between(lowest, highest));
    while (errors.length < lists) {
      const commands = [0.8, 0.6, 0.6].map((seconds, index) => ({
        motor: whole(index === 0 ? 156 : 135, 165),
        steer: whole(100, 200),
        seconds,
      }));
      await kitt.wait(1);
      world.body.carryTo(START);
      await kitt.place(START.x, START.y, (START.heading * 180) / Math.PI);
      const { atEnd } = await kitt.predict(commands);
      for (const { motor, steer, seconds } of commands)
        await Promise.all([kitt.steer(steer), kitt.drive(motor), kitt.wait(seconds)]);
      errors.push(distance(atEnd, world.body.state));
      await kitt.brake();
    }
    return { errors, inside, seconds, car, touches: world.body.touches };
  });
}
