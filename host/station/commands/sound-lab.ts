// What the scripts of the sound experiments measure with; docs/experiments.md describes them.

import type * as z from 'zod';
import { refuseArgument } from '../../base/arguments.js';
import { formatPoint } from '../../base/geometry.js';
import { plural } from '../../base/text.js';
import { liveBeacon } from '../../car/protocol.js';
import { openFilePool, openTakesPool } from '../../locate/recordings/file-pool.js';
import { analyse } from '../../setup/sound-lab/analysis.js';
import { mapErrors } from '../../setup/sound-lab/error-map.js';
import { findSweep, rankRecordings } from '../../setup/sound-lab/ranking.js';
import { cutReference } from '../../setup/sound-lab/reference.js';
import type { Station } from '../station.js';
import { command, parseArgument } from './command.js';
import { recordSweep, sweepSchema } from './sweep.js';

function checkPath(name: string, path: unknown): void {
  if (typeof path !== 'string' || path === '')
    throw refuseArgument(name, 'the name of a file or folder, as text', path);
}

/** Simulated time waits for the work, and its warnings are announced. */
async function withPool<Pool extends { close(): unknown }, Result extends { warnings: string[] }>(
  station: Station,
  pool: Pool,
  work: (pool: Pool) => Promise<Result>,
): Promise<Result> {
  const result = await station.clock.hold(work(pool).finally(() => pool.close()));
  for (const warning of result.warnings) station.notify(`Warning: ${warning}`);
  return result;
}

export const soundLabCommands = {
  analyse: command({
    usage: 'analyse(file)',
    summary: "Gives a recording's samples, with the arrivals and channel estimates of its pulses.",
    details: 'microphones[i].samples is the sound. pulse is one clear pulse, and ideal the signal that drove it.',
    run({ station }, file: string) {
      checkPath('file', file);
      return withPool(station, openFilePool(), (pool) => analyse(pool, file, station.configFor(file)));
    },
    show: ({ position, pulses, reason }) =>
      position ? `${plural(pulses.filter(({ ok }) => ok).length, 'pulse')} from ${formatPoint(position)}` : `${reason}`,
  }),
  cutReference: command({
    usage: 'cutReference(file, to)',
    summary: 'Saves the cleanest pulse of a recording as a new WAV file, for "beacon.reference".',
    run({ station }, file: string, to: string) {
      checkPath('file', file);
      checkPath('to', to);
      return withPool(station, openFilePool(), (pool) => cutReference(pool, file, to, station.configFor(file)));
    },
    show: ({ file, channel, snr }) =>
      `saved a pulse of channel ${channel}, ${snr.toFixed(0)} dB over the noise, in ${file}`,
  }),
  sweep: command({
    usage: 'sweep(folder, options?)',
    summary: 'Records the standing car at many beacon settings, and ranks them.',
    details:
      'options may hold the lists carriers, bitRates (Hz) and periods (s), the seconds of each recording, and the ' +
      'patience for a reset (s). { saved: true } ranks the recordings that the folder holds already.',
    async run(context, folder: string, options: z.input<typeof sweepSchema> = {}) {
      const { station } = context;
      checkPath('folder', folder);
      const plan = parseArgument('sweep', sweepSchema, options);
      const recordings = plan.saved ? findSweep(folder, station.config) : await recordSweep(context, folder, plan);
      const { code } = liveBeacon(station.configFor(recordings[0]!.file).beacon);
      const { scores } = await withPool(station, openFilePool(), (pool) =>
        rankRecordings(pool, recordings, code, station.config),
      );
      return scores;
    },
    show: (scores) =>
      scores
        .map(
          ({ file, snr = '?', sidePeak = '?', spread = '?' }, index) =>
            `${index + 1}. ${file}: SNR ${snr} dB, side peak ${sidePeak} dB, spread ${spread} cm`,
        )
        .join('\n'),
  }),
  errorMap: command({
    usage: 'errorMap(recordings?, truth?)',
    summary: 'Gives the expected error over the field, and the measured error of labelled recordings.',
    details:
      'recordings is a file, a folder or a pattern. truth is a CSV file of file,x,y, for names that give no position.',
    run({ station }, recordings?: string, truth?: string) {
      if (recordings !== undefined || truth !== undefined) checkPath('recordings', recordings);
      if (truth !== undefined) checkPath('truth', truth);
      return withPool(station, openTakesPool(), (pool) => mapErrors(pool, station.config, recordings, truth));
    },
    show: ({ expected, measured }) => {
      const sigmas = expected.values.flat().filter(Number.isFinite);
      return [
        `expected error: ${Math.min(...sigmas).toFixed(1)} to ${Math.max(...sigmas).toFixed(1)} cm`,
        ...measured.map(({ file, found }) => `${file}: ${found ? `${found.error.toFixed(1)} cm off` : 'refused'}`),
      ].join('\n');
    },
  }),
};
