// The sound of the arrival signal. The page plays it too, so this file imports nothing.

export const CHIME_RATE = 48_000;

/**
 * C4, E4 and G4. The localizer's bands begin at 700 Hz, but its detector's filter falls only 12 dB per octave,
 * so a loud tone just under them still costs fixes. A laptop's speakers give little below these notes.
 */
const NOTES = [
  { hertz: 262, seconds: 0.2 },
  { hertz: 330, seconds: 0.2 },
  { hertz: 392, seconds: 0.6 },
];
/** A note that starts or ends at once clicks, and a click has every frequency. */
const FADE_SECONDS = 0.03;
/** Speakers that were asleep miss the start. */
const LEAD_SECONDS = 0.1;
/** The station and the page may sound together, and their sum must not clip, which would add overtones. */
const PEAK = 0.5;

/** Three rising pure tones, in one channel. */
export function chime(rate = CHIME_RATE): Float32Array<ArrayBuffer> {
  const notes = NOTES.flatMap(({ hertz, seconds }) =>
    Array.from({ length: Math.round(seconds * rate) }, (_, index) => {
      const time = index / rate;
      const fade = Math.min(1, time / FADE_SECONDS, (seconds - time) / FADE_SECONDS);
      return PEAK * Math.sin((Math.PI / 2) * fade) ** 2 * Math.sin(2 * Math.PI * hertz * time);
    }),
  );
  const lead = Math.round(LEAD_SECONDS * rate);
  const samples = new Float32Array(lead + notes.length);
  samples.set(notes, lead);
  return samples;
}
