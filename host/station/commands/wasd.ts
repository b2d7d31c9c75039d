import { type Controls, FULL_LEFT, FULL_RIGHT, NEUTRAL } from '../../base/controls.js';
import { InputError } from '../../base/errors.js';
import { formatPoint } from '../../base/geometry.js';
import { clamp } from '../../base/numbers.js';
import type { Driver } from '../../control/driver.js';
import type { Station } from '../station.js';
import type { Context } from './command.js';

/** Motor commands for forward and back. */
const GEARS = [
  [156, 144],
  [158, 142],
  [161, 139],
  [165, 135],
] as const;
const STEERING_STEP = 25;
/** A terminal reports no key releases. A held key repeats within this many seconds, so silence means that it was let go. */
const RELEASED_AFTER = 0.7;
const TICK = 0.02;
const ALIASES: Record<string, string> = { up: 'w', down: 's', left: 'a', right: 'd', escape: 'q' };
const KEYS = 'w/s drive, a/d steer, x straight, 1-4 power, e/r beacon on/off, space brake, q leave\n';

export async function driveByKeyboard({ station, signal, keyboard }: Context): Promise<void> {
  const { car, clock, manual, chassis } = station;
  if (!keyboard) throw new InputError('wasd() needs a terminal. Start kitt without a pipe.');
  car.requirePromptLink();
  station.emit('output', { stream: 'stderr', text: KEYS });
  const keys: string[] = [];
  const release = keyboard.capture((name) => keys.push(ALIASES[name] ?? name));
  let [gear, lastKey] = [1, -Infinity];

  const obey = (controls: Controls, key: string): Controls => {
    const [forward, back] = GEARS[gear]!;
    const turn = { a: STEERING_STEP, d: -STEERING_STEP }[key];
    lastKey = clock.now();
    if (key === 'w' || key === 's') return { ...controls, motor: key === 'w' ? forward : back };
    if (turn) return { ...controls, steering: clamp(controls.steering + turn, FULL_RIGHT, FULL_LEFT) };
    if (key === 'x') return { ...controls, steering: NEUTRAL };
    if (key === 'e' || key === 'r') car.switchBeacon(key === 'e');
    if (GEARS[Number(key) - 1]) gear = Number(key) - 1;
    return controls;
  };

  const driver: Driver<'q' | 'space'> = {
    step({ time, controls }) {
      const pressed = keys.splice(0);
      keyboard.showStatus(statusLine(station, gear));
      const ending = (['q', 'space'] as const).find((key) => pressed.includes(key));
      if (ending) return { done: ending };
      const { motor, steering } = pressed.reduce(obey, controls);
      return { motor: time - lastKey > RELEASED_AFTER ? NEUTRAL : motor, steering, seconds: TICK };
    },
  };
  const drive = async (driving: AbortSignal): Promise<void> => {
    for (let key; (key = await manual.run(driver, driving)) !== 'q';)
      if (key === 'space') await chassis.loop.brake(driving);
  };
  await station.wheel.take(signal, drive).finally(release);
}

function statusLine({ car, tracker, clock }: Station, gear: number): string {
  const { motor, steering } = car.controls;
  const [left, right] = [car.ranges.latest.left, car.ranges.latest.right].map((range) =>
    range && range.distance < Infinity ? range.distance : '–',
  );
  const place = tracker.hasFreshFix(clock.now()) ? `at ${formatPoint(tracker.at(clock.now()))}` : 'no fix';
  return `M${motor} D${steering}  power ${gear + 1}  left ${left} right ${right} cm  beacon ${car.beaconOn ? 'on' : 'off'}  ${place}`;
}
