import { type Clock, sleep } from '../base/clock.js';
import { formatCode } from '../base/code.js';
import { messageOf } from '../base/errors.js';
import { formatPoint } from '../base/geometry.js';
import { mean, median, quantile } from '../base/numbers.js';
import { plural } from '../base/text.js';
import type { Car } from '../car/car.js';
import { differingSettings, formatSetting } from '../car/protocol.js';
import { type Side, SIDES } from '../car/sensors.js';
import type { Distances } from '../car/replies.js';
import { TIMEOUT } from '../car/requests.js';
import { nameMicrophone } from '../config/layout.js';
import type { Config } from '../config/schema.js';
import type { Listener } from '../locate/listener.js';
import type { Pulse } from '../locate/pulse.js';
import type { Spectrum } from '../locate/spectrum.js';
import { explainRefusals } from '../locate/summary.js';
import { measureSpectra } from './listen.js';

export interface Finding {
  name: string;
  ok: boolean;
  detail: string;
  remedy?: string;
}

/** A part that is missing has the reason in its place. */
export interface Subject {
  config: Config;
  clock: Clock;
  car: Car | string;
  listener: Listener | string;
}

const [ECHOES_FADE, QUIET_SECONDS, PULSE_SECONDS] = [0.5, 0.5, 2.5];
/** The usual round trip is 35 ms, and batteries are used from 19 V down to 17. */
const [SLOWEST_ROUND_TRIP, LOWEST_VOLTS] = [0.1, 17];
/** Pulses usually peak at −45 to −30 dBFS, 25 to 40 dB over the noise. */
const [FAINTEST_PULSE, LEAST_OVER_NOISE] = [-62, 18];
const [LEAST_SHARE_OF_PULSES, OLDEST_FIX, BUDGET] = [0.7, 0.2, 2];
const WORST_RESIDUAL = 6;
const STAFF = "ask the lab's staff";

/** `faults` pairs conditions with remedies; the first that holds counts. */
function finding(name: string, detail: string, ...faults: [boolean, string][]): Finding {
  const remedy = faults.find(([holds]) => holds)?.[1];
  return remedy === undefined ? { name, ok: true, detail } : { name, ok: false, detail, remedy };
}

/** Takes about four seconds, and sends no motor or steering command. */
export async function check(subject: Subject, signal: AbortSignal): Promise<Finding[]> {
  const { car, listener } = subject;
  const missing = (name: string, remedy: string): Finding[] => [finding(name, 'not connected', [true, remedy])];
  const [ofCar, ofSound] = await Promise.all([
    typeof car === 'string' ? missing('link', car) : checkCar(subject, car, signal),
    typeof listener === 'string' ? missing('sound', listener) : checkSound(subject, listener, signal),
  ]);
  return [...ofCar, ...ofSound];
}

async function checkCar({ clock, config }: Subject, car: Car, signal: AbortSignal): Promise<Finding[]> {
  const [trips, readings]: [number[], Distances[]] = [[], []];
  let lost = 0;
  const stalls = new Set<number>();
  const unsubscribe = car.on('silence', ({ from, to }) => to - from > TIMEOUT && stalls.add(from));
  signal.addEventListener('abort', unsubscribe);
  for (
    const end = clock.now() + ECHOES_FADE + QUIET_SECONDS + PULSE_SECONDS;
    clock.now() < end;
    await sleep(clock, 0.1, signal)
  ) {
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
  const { wantedBeacon } = car;
  const kept = differingSettings(wantedBeacon, status.beacon).map(
    (key) => `${key} ${formatSetting(key, status.beacon[key])} instead of ${formatSetting(key, wantedBeacon[key])}`,
  );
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
  const hasEcho = (value: number): boolean => value < 999;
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

async function checkSound(
  { config, clock, car }: Subject,
  listener: Listener,
  signal: AbortSignal,
): Promise<Finding[]> {
  const beacon = typeof car !== 'string' && car.connected && !listener.source.recorded ? car : undefined;
  const wasOn = beacon?.beaconOn ?? false;
  const [pulses, ages]: [Pulse[], number[]] = [[], []];
  beacon?.switchBeacon(false);
  await sleep(clock, ECHOES_FADE, signal);
  const spectra = await measureSpectra(config, listener, clock, QUIET_SECONDS, signal);
  if (beacon?.connected) beacon.switchBeacon(true);
  const unsubscribe = listener.on(
    'pulse',
    (pulse) => pulses.push(pulse) && pulse.ok && ages.push(clock.now() - pulse.time),
  );
  await sleep(clock, PULSE_SECONDS, signal).finally(() => {
    unsubscribe();
    beacon?.switchBeacon(wasOn && beacon.connected);
  });
  if (spectra.length === 0 && pulses.length === 0)
    return [
      finding('sound', `nothing arrives from ${listener.source.name}`, [
        true,
        'Check its cable, or the program that feeds it.',
      ]),
    ];

  const own = pulses.filter((pulse) => pulse.ok || pulse.cause !== 'foreign');
  const { bitRate, repetition } = beacon?.beacon ?? config.beacon;
  // With no car to ask and no code in the config, the beacon's rate is unknown too.
  const expected = beacon || config.beacon.code !== undefined ? bitRate / repetition : 0;
  const rate = ages.length / PULSE_SECONDS;
  const why =
    ages.length > 0
      ? 'Keep other beacons and noise away, and see the lines above.'
      : explainRefusals(pulses.filter((pulse) => !pulse.ok));
  return [
    ...config.microphones.map((_, index) => checkMicrophone(config, index, own, spectra[index], beacon !== undefined)),
    finding(
      'fix rate',
      `${rate.toFixed(1)} a second`,
      [
        ages.length === 0 && pulses.length === 0,
        'No pulse was heard. Check that the beacon sounds, and that these are its microphones.',
      ],
      [ages.length === 0 || ages.length + 1 < LEAST_SHARE_OF_PULSES * expected * PULSE_SECONDS, why],
      [expected > 0 && expected < 1 / BUDGET, `Lower "beacon.repetition" in ${config.source}.`],
    ),
    ...(ages.length > 0
      ? [
          finding('latency', `fixes are ${Math.round(1000 * median(ages))} ms old`, [
            quantile(ages, 0.8) > OLDEST_FIX,
            'Close other programs, and plug the laptop in.',
          ]),
        ]
      : []),
    ...(own.length > 0 ? [checkGeometry(own)] : []),
  ];
}

function checkMicrophone(
  { microphones, source }: Config,
  index: number,
  pulses: readonly Pulse[],
  quiet: Spectrum | undefined,
  wasQuiet: boolean,
): Finding {
  const readings = pulses.map((pulse) => pulse.microphones[index]!);
  const [level, noise] = [median(readings.map((reading) => reading.level)), quiet?.bandLevel ?? NaN];
  const silent = readings.length > 0 ? readings.every(({ state }) => state === 'silent') : noise < -150;
  const unheard = readings.filter(({ arrival }) => arrival === undefined).length > readings.length / 2;
  const detail = silent
    ? 'silent'
    : [readings.length > 0 && `pulses at ${Math.round(level)} dBFS`, wasQuiet && `noise at ${Math.round(noise)} dBFS`]
        .filter(Boolean)
        .join(', ');
  return finding(
    nameMicrophone(index, microphones[index]!),
    detail || 'has sound',
    [silent, `Check its channel in ${source}, or ${STAFF}.`],
    [readings.some(({ clipped }) => clipped), `It is clipping: ${STAFF} to lower its gain.`],
    [level < FAINTEST_PULSE, `It is too faint: ${STAFF} to raise its gain.`],
    [
      wasQuiet && (level - noise < LEAST_OVER_NOISE || noise > -45),
      `It is too noisy. Ask for quiet, or ${STAFF} to look at its cable.`,
    ],
    [unheard, `It hears no clear pulse. Check its channel in ${source}, or ${STAFF}.`],
  );
}

function checkGeometry(pulses: readonly Pulse[]): Finding {
  const fixes = pulses.filter((pulse) => pulse.ok);
  const remedy =
    'Check again with the car near the middle. If this stays, kitt survey finds swapped channels and misplaced microphones.';
  const misfits = pulses.filter((pulse) => !pulse.ok && pulse.cause !== 'too-few').length;
  if (fixes.length === 0 || misfits > fixes.length)
    return finding('geometry', 'the arrivals fit no position', [true, remedy]);
  const outliers = fixes[0]!.microphones.filter(
    (_, index) => mean(fixes.map(({ microphones }) => Number(microphones[index]!.state === 'outlier'))) > 0.5,
  );
  const residual = median(
    fixes.map(({ microphones }) =>
      Math.max(...microphones.map(({ state, residual = 0 }) => (state === 'used' ? Math.abs(residual) : 0))),
    ),
  );
  const detail =
    outliers.length > 0
      ? `channel ${outliers.map(({ channel }) => channel).join(' and ')} disagrees with the others`
      : `residuals within ${residual.toFixed(1)} cm`;
  return finding('geometry', `${detail}, with the car at ${formatPoint(fixes.at(-1)!)}`, [
    outliers.length > 0 || residual > WORST_RESIDUAL,
    remedy,
  ]);
}

export function describeFindings(findings: readonly Finding[]): string {
  const width = Math.max(...findings.map(({ name }) => name.length));
  return findings
    .map(
      ({ name, ok, detail, remedy }) =>
        `${ok ? 'pass' : 'FAIL'}  ${name.padEnd(width)}  ${detail}${remedy ? `\n      → ${remedy}` : ''}`,
    )
    .join('\n');
}
