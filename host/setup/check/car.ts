import { type Clock, sleep } from '../../base/clock.js';
import { formatCode } from '../../base/code.js';
import { messageOf } from '../../base/errors.js';
import { median, quantile } from '../../base/numbers.js';
import { plural } from '../../base/text.js';
import type { Car } from '../../car/car.js';
import { describeDifferences } from '../../car/protocol.js';
import type { Distances } from '../../car/replies.js';
import { TIMEOUT } from '../../car/requests.js';
import { OUT_OF_RANGE, type Side, SIDES } from '../../car/sensors.js';
import { LOWEST_VOLTS } from '../../config/limits.js';
import type { Config } from '../../config/schema.js';
import { type Finding, finding, STAFF } from './finding.js';

/** The usual round trip is 35 ms. */
const SLOWEST_ROUND_TRIP = 0.1;

/** Watches the link for that many seconds. */
export async function checkCar(
  car: Car,
  config: Config,
  clock: Clock,
  seconds: number,
  signal: AbortSignal,
): Promise<Finding[]> {
  const [trips, readings]: [number[], Distances[]] = [[], []];
  let lost = 0;
  const stalls = new Set<number>();
  const unsubscribe = car.on('silence', ({ from, to }) => to - from > TIMEOUT && stalls.add(from));
  signal.addEventListener('abort', unsubscribe);
  for (const end = clock.now() + seconds; clock.now() < end; await sleep(clock, 0.1, signal)) {
    const answer = await car.poll();
    if (answer) trips.push(answer.received - answer.sent);
    if (answer) readings.push(answer.value);
    else lost++;
  }
  unsubscribe();
  signal.removeEventListener('abort', unsubscribe);
  const status = await car.ask('status').catch(messageOf);
  const nearer = 'Bring the laptop nearer to the car, and switch off other Bluetooth devices.';
  if (typeof status === 'string') return [finding('link', 'no answer', [true, status])];

  const calibrated = config.car.battery ?? NaN;
  const kept = describeDifferences(car.wantedBeacon, status.beacon);
  return [
    finding(
      'link',
      `round trip ${Math.round(1000 * median(trips))} ms, ${lost} of ${lost + trips.length} lost, ${plural(stalls.size, 'stall')}`,
      [lost + stalls.size > 1 || median(trips) > SLOWEST_ROUND_TRIP, nearer],
    ),
    finding(
      'battery',
      `${status.battery.toFixed(1)} V${Math.abs(status.battery - calibrated) > 1 ? `; the profile was measured at ${calibrated} V` : ''}`,
      [status.battery < LOWEST_VOLTS, 'Charge the car.'],
    ),
    finding('beacon settings', kept.join(', ') || `code ${formatCode(status.beacon.code)} and the rest read back`, [
      kept.length > 0,
      'Switch the car off and on, and connect again.',
    ]),
    ...SIDES.map((side) => checkSensor(side, readings)),
  ];
}

function checkSensor(side: Side, readings: readonly Distances[]): Finding {
  const [own, other] = [side, SIDES.find((each) => each !== side)!].map((each) =>
    readings.map((reading) => reading[each]).filter((value) => value > 0),
  ) as [number[], number[]];
  const hasEcho = (value: number): boolean => value < OUT_OF_RANGE;
  const zeros = 1 - own.length / readings.length;
  const detail =
    zeros > 0.6
      ? `${Math.round(100 * zeros)}% zeros`
      : own.some(hasEcho)
        ? `${Math.round(median(own.filter(hasEcho)))} cm`
        : 'nothing in range';
  const blind = !own.some(hasEcho) && quantile(other, 0.85) < 650;
  return finding(
    `${side} sensor`,
    detail,
    [zeros > 0.6, `Switch the car off and on. If the zeros stay, ${STAFF}.`],
    [blind, `It misses what the other sensor sees. Point the car at a wall and check again; if that stays, ${STAFF}.`],
  );
}
