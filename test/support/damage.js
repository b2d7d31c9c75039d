// Ways in which a real recording gets damaged.

import { distance } from '#host/base/geometry.js';
import { readWav } from '#host/formats/wav-reader.js';
import { locateOpened } from '#host/locate/recordings/file.js';
import { locateRecording } from '#host/locate/recordings/recording.js';

/** A fix further off than this many cm is wrong by the course's rules. */
const WRONG = 30;

export const withoutCode = (config) => ({
  ...config,
  beacon: { ...config.beacon, code: undefined, reference: undefined },
});

function takeOf(sound) {
  return { ...sound, frames: sound.samples.length / sound.channels, scale: 1, blocks: () => [sound.samples] };
}

export function locateSound(sound, config) {
  return locateRecording(takeOf(sound), config);
}

/** All that `kitt locate` does with a WAV file: it also tries other sample rates, and reads an unknown beacon's settings. */
export function locateAsFile(sound, config) {
  const recording = { takes: [takeOf(sound)], rateAssumed: false, warnings: [] };
  return locateOpened(recording, { path: 'damaged.wav', config }).takes[0].summary;
}

/** These channels hear everything late, and the sound itself this faintly. */
export function delayed(sound, channels, seconds, direct = 0) {
  const shift = Math.round(seconds * sound.rate) * sound.channels;
  const samples = sound.samples.slice();
  for (const channel of channels)
    for (let at = shift + channel - 1; at < samples.length; at += sound.channels)
      samples[at] = sound.samples[at - shift] + direct * sound.samples[at];
  return { ...sound, samples };
}

/** Keeps `kept` frames of every `period`, and adds plus and minus `offset` to the pieces in turn. */
export function joined(sound, kept, period, offset = 0) {
  const { samples, channels } = sound;
  const pieces = Array.from({ length: Math.ceil(samples.length / channels / period) }, (_, piece) =>
    samples
      .subarray(piece * period * channels, (piece * period + kept) * channels)
      .map((sample) => sample + (piece % 2 === 0 ? offset : -offset)),
  );
  const whole = Buffer.concat(pieces.map(({ buffer }) => new Uint8Array(buffer)));
  return { ...sound, samples: new Float32Array(new Uint8Array(whole).buffer) };
}

function farthestTwo({ microphones }, place) {
  return microphones
    .toSorted((a, b) => distance(b, place) - distance(a, place))
    .slice(0, 2)
    .map(({ channel }) => channel);
}

/** Each gives the damaged versions of one recording. */
export const DAMAGES = {
  echo: (seconds, direct) => (sound, config, place) => [delayed(sound, farthestTwo(config, place), seconds, direct)],
  joined: (kept, period, offset) => (sound) => [joined(sound, kept, period, offset)],
  late: (seconds) => (sound, config) => config.microphones.map(({ channel }) => delayed(sound, [channel], seconds)),
};

/** Locates every damaged version of every file, with the beacon's settings and without. One wrong fix makes a case wrong. */
export function sweep(sets, damage, locate = locateAsFile) {
  return sets.flatMap(({ config, files }) =>
    files.flatMap((truth) =>
      damage(readWav(truth.path), config, truth).flatMap((sound) =>
        [config, withoutCode(config)].map((settings) => {
          const { ok, pulses } = locate(sound, settings);
          const isWrong = pulses.some((pulse) => pulse.ok && distance(pulse, truth) > WRONG);
          return { path: truth.path, isLocated: ok, isWrong };
        }),
      ),
    ),
  );
}
