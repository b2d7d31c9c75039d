import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { readWav } from '#host/formats/wav-reader.js';
import { distance, distance3, radians } from '#host/base/geometry.js';
import { minBy } from '#host/base/numbers.js';
import { Conduct } from '#host/trials/conduct.js';
import { recordingSet } from './recordings.js';
import { pulsesIn } from './sound.js';
import { withWiredCar } from './wired.js';

const LEAD = 48;
const SECONDS = 0.18;

/**
 * Makes a simulated room sound the recorded pulses of 2022-june. Each channel plays what it really heard from the
 * nearest surveyed position, echoes and all, moved to the delay of the true position.
 */
function soundRealPulses({ room, acoustics }) {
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

/** Runs a script with the built command, in real time, against a car behind a pseudo-terminal and recorded pulses in a pipe. */
export function driveWired(script, { start, target, via }, seed, scene = {}, car = {}, flags = []) {
  const configPath = join(recordingSet('2022-june').folder, 'kitt.json');
  const flag = (name, { x, y }) => [`--${name}`, `${x},${y}`];
  const args = [
    ...flag('start', start),
    ...flag('target', target),
    ...(via ?? []).flatMap((point) => flag('via', point)),
    ...flags,
  ];
  const drive = async (wired) => {
    soundRealPulses(wired.world);
    wired.world.stage({ start: { ...start, heading: radians(start.heading) }, ...scene });
    await wired.playSound();
    const conduct = new Conduct(undefined, 0);
    const watch = setInterval(() => conduct.observe(wired.world.body.state, performance.now() / 1000), 20);
    const { code, stderr } = await wired.start(['run', script, ...args, '--audio', wired.audio, '--config', configPath])
      .done;
    await delay(500);
    clearInterval(watch);
    const { state, touches } = wired.world.body;
    return { code, stderr, state, touches, seconds: conduct.lastMoved - conduct.firstMoved };
  };
  return withWiredCar(drive, { seed, car, settings: JSON.parse(readFileSync(configPath, 'utf8')) });
}
