import { type Clock, sleep } from '../../base/clock.js';
import { formatPoint } from '../../base/geometry.js';
import { mean, median, quantile } from '../../base/numbers.js';
import type { Car } from '../../car/car.js';
import { nameMicrophone } from '../../config/layout.js';
import { BUDGET } from '../../config/limits.js';
import type { Config } from '../../config/schema.js';
import type { Listener } from '../../locate/streaming/listener.js';
import { isOurs, type Pulse } from '../../locate/pulse.js';
import { measureSpectra, SILENCE, type Spectrum } from '../spectrum.js';
import { COPIES_REMEDY, explainRefusals } from '../../locate/refusals.js';
import { type Finding, finding, STAFF } from './finding.js';

/** In seconds: the wait after the beacon is switched off, and the listening without and with it. */
const [ECHOES_FADE, QUIET_SECONDS, PULSE_SECONDS] = [0.5, 0.5, 2.5];
export const LISTENING_SECONDS = ECHOES_FADE + QUIET_SECONDS + PULSE_SECONDS;
/** Pulses usually peak at −45 to −30 dBFS, 25 to 40 dB over the noise. */
const [FAINTEST_PULSE, LEAST_OVER_NOISE] = [-62, 18];
/** In dBFS. Louder noise drowns the usual pulses. */
const LOUDEST_NOISE = -45;
/** The share of the pulses that must give a fix, and the age in seconds under which four in five fixes must stay. */
export const [LEAST_SHARE_OF_PULSES, OLDEST_FIX] = [0.7, 0.2];
/** In cm. Microphones that were placed by tape measure leave less. */
const WORST_RESIDUAL = 6;

export async function checkSound(
  listener: Listener,
  car: Car | undefined,
  config: Config,
  clock: Clock,
  signal: AbortSignal,
): Promise<Finding[]> {
  const beacon = car?.connected && !listener.source.recorded ? car : undefined;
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
  const { name, route } = listener.source;
  const card = route === undefined ? [] : [finding('sound card', `${name}: ${route}`)];
  if (spectra.length === 0 && pulses.length === 0)
    return [
      ...card,
      finding('sound', `nothing arrives from ${name}`, [true, 'Check its cable, or the program that feeds it.']),
    ];

  const own = pulses.filter(isOurs);
  const { bitRate, repetition } = beacon?.beacon ?? config.beacon;
  // With no car to ask and no code in the config, the beacon's rate is unknown too.
  const expected = beacon || config.beacon.code !== undefined ? bitRate / repetition : 0;
  const rate = ages.length / PULSE_SECONDS;
  const why =
    ages.length > 0
      ? 'Keep other beacons and noise away, and see the lines above.'
      : explainRefusals(pulses.filter((pulse) => !pulse.ok));
  return [
    ...card,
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
  const silent = readings.length > 0 ? readings.every(({ state }) => state === 'silent') : noise < SILENCE;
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
      wasQuiet && (level - noise < LEAST_OVER_NOISE || noise > LOUDEST_NOISE),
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
  const copied = pulses.find((pulse) => !pulse.ok && pulse.cause === 'copies');
  if (copied && !copied.ok) return finding('geometry', copied.reason, [true, `${COPIES_REMEDY}.`]);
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
