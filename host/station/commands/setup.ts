import * as z from 'zod';
import { unlessAborted } from '../../base/abort.js';
import { numberIn } from '../../base/arguments.js';
import { sleep } from '../../base/clock.js';
import { JobError } from '../../base/errors.js';
import { formatPoint, type Point } from '../../base/geometry.js';
import { type Changes, offerChanges } from '../../config/edit.js';
import { carSettings, profileChanges } from '../../config/settings.js';
import { learntProfile } from '../../estimation/learnt-profile.js';
import { describeFindings } from '../../setup/check/finding.js';
import { check } from '../../setup/check/index.js';
import { fitProfileOnThread } from '../../setup/fit-profile.js';
import { measureSpectra, SILENCE, type Spectrum } from '../../setup/spectrum.js';
import { collectSpots } from '../../setup/live-survey.js';
import { describeSurvey, survey } from '../../setup/survey.js';
import { testDrive } from '../../missions/test-drive.js';
import { compareWithModel } from '../../model/predict.js';
import type { Station } from '../station.js';
import { command, type Context, type Keyboard, parseArgument } from './command.js';

const writeOption = z.strictObject({ write: z.boolean().default(false) });
type WriteOption = z.input<typeof writeOption>;

/** A fit that leaves more than this many cm has not understood the car. */
const WORST_FIT = 12;
/** Without a keyboard, ask() leaves this many seconds to do what it says. */
const UNATTENDED_SECONDS = 15;
const BARS = '▁▂▃▄▅▆▇█';
const [BAR_COLUMNS, BAR_RANGE_DB] = [48, 60];

const teller = (station: Station) => (text: string) => station.emit('output', { stream: 'stderr', text: `${text}\n` });

function nextKey(keyboard: Keyboard, question: string, signal: AbortSignal): Promise<string> {
  let release = (): void => undefined;
  const answer = new Promise<string>((resolve) => (release = keyboard.capture(resolve)));
  keyboard.showStatus(question);
  return unlessAborted(answer, signal).finally(() => release());
}

/** Checks the options at once, and returns what later offers the changes. */
function prepareOffer(
  name: string,
  { station, keyboard, signal }: Context,
  options: WriteOption,
): (changes: Changes) => Promise<boolean> {
  const { write } = parseArgument(name, writeOption, options);
  const confirm = async (question: string): Promise<boolean> => (await nextKey(keyboard!, question, signal)) === 'y';
  const howToWrite = `--write, or ${name}({ write: true }),`;
  return (changes) =>
    offerChanges(station.config, changes, { write, howToWrite, say: teller(station), confirm: keyboard && confirm });
}

function describeSpectra(spectra: Spectrum[]): string {
  const top = Math.max(...spectra.map(({ level }) => level));
  const nyquist = (spectra[0]?.levels.length ?? 0) * (spectra[0]?.step ?? 0);
  const lines = spectra.map(({ channel, levels, strongest, level }) => {
    const width = levels.length / BAR_COLUMNS;
    const bars = Array.from({ length: BAR_COLUMNS }, (_, column) => {
      const height = 1 - (top - Math.max(...levels.slice(column * width, (column + 1) * width))) / BAR_RANGE_DB;
      return BARS[Math.max(0, Math.ceil(height * BARS.length) - 1)];
    });
    return `channel ${String(channel).padEnd(2)} ${bars.join('')}  ${level < SILENCE ? 'silent' : `strongest ${Math.round(strongest)} Hz at ${Math.round(level)} dBFS`}`;
  });
  return [...lines, `${' '.repeat(11)}${'0'.padEnd(BAR_COLUMNS - 6)}${Math.round(nyquist / 1000)} kHz`].join('\n');
}

export const setupCommands = {
  check: command({
    usage: 'check()',
    summary: 'Tests link, battery, beacon, sensors, microphones and geometry in four seconds, without moving the car.',
    async run({ station, signal }) {
      const { config, clock, rig } = station;
      const car = rig.link ? station.car : 'Start kitt with --port PATH.';
      const listener = rig.source ? station.listener : 'Start kitt with --audio NAME.';
      const checks = await check({ config, clock, car, listener }, signal);
      return { ok: checks.every(({ ok }) => ok), checks };
    },
    show: ({ checks }) => describeFindings(checks),
  }),
  spectrum: command({
    usage: 'spectrum(seconds?)',
    summary: "Shows each channel's spectrum and strongest frequency, over 1 s by default.",
    async run({ station: { config, listener, clock }, signal }, seconds: number = 1) {
      const spectra = await measureSpectra(config, listener, clock, numberIn('seconds', seconds, 0.2, 10), signal);
      if (spectra.length > 0) return spectra;
      throw new JobError(
        `No sound arrives from ${listener.source.name}. Check its cable, or the program that feeds it.`,
      );
    },
    show: describeSpectra,
  }),
  ask: command({
    usage: 'ask(instruction)',
    summary: 'Stops the car, prints what someone should do, and waits for a key.',
    details: `Without a terminal it waits ${UNATTENDED_SECONDS} s. On the simulator it goes on at once.`,
    async run({ station, keyboard, signal }, instruction: string): Promise<void> {
      station.wheel.release();
      teller(station)(String(instruction));
      if (station.rig.staging) return;
      if (keyboard) return void (await nextKey(keyboard, 'Press any key when that is done.', signal));
      teller(station)(`Going on in ${UNATTENDED_SECONDS} s.`);
      await sleep(station.clock, UNATTENDED_SECONDS, signal);
    },
  }),
  survey: command({
    usage: 'survey(options?)',
    summary: 'Finds swapped channels and a misplaced microphone, while you carry the car to four places.',
    details:
      'It shows the corrected table, and writes it after a yes or with { write: true }. It applies from the next start.',
    async run(context, options: WriteOption = {}) {
      const { station, signal } = context;
      const { config, listener, clock, rig } = station;
      const offer = prepareOffer('survey', context, options);
      const ask = (place: Point | undefined, step: string): void => {
        teller(station)(
          `Place ${step}: ${place ? `carry the car to about ${formatPoint(place)}, and step back` : 'leave the car where it is'}.`,
        );
        if (place) rig.staging?.carryCar({ ...place, heading: 0 });
      };
      station.wheel.release();
      station.soundBeacon();
      const result = survey(config, await collectSpots(config, listener, clock, ask, signal));
      const written = result.changes.length > 0 && (await offer({ microphones: result.microphones }));
      if (written) teller(station)('Start kitt again to use the new table.');
      return { ...result, written };
    },
    show: describeSurvey,
  }),
  calibrate: command({
    usage: 'calibrate(options?)',
    drives: true,
    summary: "Drives about the empty field for a minute or two, and measures the car's profile.",
    details:
      'The profile applies at once. It is shown, and written after a yes or with { write: true }. "runs" holds the fixes beside the fitted model.',
    async run(context, options: WriteOption = {}) {
      const { station, signal } = context;
      const { navigation, listener, tracker, clock, car } = station;
      const offer = prepareOffer('calibrate', context, options);
      station.requireLiveSound();
      station.prepareToNavigate();
      const takes = await station.wheel.take(signal, (driving) =>
        testDrive(navigation, listener, teller(station), driving),
      );

      const fitted = await clock.hold(fitProfileOnThread(tracker.model.profile, tracker.at(clock.now()), takes));
      const { residualCm } = fitted;
      if (!(residualCm <= WORST_FIT))
        throw new JobError(
          `No profile explains the run: the best is ${residualCm.toFixed(0)} cm off. Run check(), and try again on an empty field.`,
        );
      const profile = { ...fitted.profile, brakingError: undefined, battery: await car.ask('battery') };
      tracker.adopt(profile);
      const settings = carSettings(profile);
      const written = await offer(profileChanges(settings));
      const runs = takes.map((take) => compareWithModel(tracker.model, tracker.model.atRest(take.start), take));
      return { car: settings, residualCm, written, runs };
    },
    show: ({ residualCm }) => `Calibrated: the model retraces the run within ${residualCm.toFixed(1)} cm.`,
  }),
  keepLearnt: command({
    usage: 'keepLearnt(options?)',
    summary: 'Offers to keep what the drives so far have shown of the car, as its profile for the next start.',
    details: 'The changes are shown, and written after a yes or with { write: true }.',
    async run(context, options: WriteOption = {}) {
      const { tracker, clock } = context.station;
      const offer = prepareOffer('keepLearnt', context, options);
      const profile = learntProfile(tracker, clock.now());
      if (!profile)
        throw new JobError('Nothing has been learnt yet. Drive a metre with the beacon on, as goto() does.');
      const car = carSettings(profile);
      return { car, written: await offer(profileChanges(car)) };
    },
    show: ({ car }) =>
      `The car goes straight at ${car.straight}, and brakes with ${car.braking} ± ${car.brakingError} cm/s².`,
  }),
};
