import { readWav } from '#host/audio/wav-reader.js';
import { distance, distance3 } from '#host/base/geometry.js';
import { minBy } from '#host/base/numbers.js';
import { recordingSet } from './recordings.js';
import { pulsesIn } from './sound.js';

const LEAD = 48;
const SECONDS = 0.18;

/**
 * Makes a simulated room sound the recorded pulses of 2022-june. Each channel plays what it really heard from the
 * nearest surveyed position, echoes and all, moved to the delay of the true position.
 */
export function soundRealPulses({ room, acoustics }) {
  const { config, files } = recordingSet('2022-june');
  const spots = files.map((file) => {
    const { samples, channels, rate } = readWav(file.path);
    const { microphones } = pulsesIn({ samples, channels, rate }, config)[1];
    const cut = ({ arrival, channel }) => {
      const start = Math.round(arrival * rate) - LEAD;
      return Float32Array.from(
        { length: SECONDS * rate },
        (_, index) => samples[(start + index) * channels + channel - 1],
      );
    };
    return { ...file, sounds: microphones.map(cut) };
  });
  room.play = (_voice, time, placeAfter) => {
    const place = placeAfter(0);
    const { sounds } = minBy(spots, (spot) => distance(spot, place));
    acoustics.microphones.forEach((microphone, index) => {
      room.addRecorded(
        index,
        sounds[index],
        time + distance3(place, microphone) / acoustics.speed - LEAD / room.format.rate,
      );
    });
  };
}

/** Far outside the simulator's own range: no friction, weak brakes, slow to react, and pulling to one side. */
export const ODD_CAR = { rolling: 0, braking: 160, squareDrag: 0, deadTime: 0.19, straight: 156, sensorLag: 0 };
