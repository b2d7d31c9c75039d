// Logs of the Fast Robots car with known answers, and the students' own where they are there.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '#host/base/random.js';
import { fileWith } from './files.js';
import { needs } from './needs.js';
import { RECORDINGS } from './recordings.js';

export const studentLog = (name) => join(RECORDINGS, '..', 'fast-robots', name);

export function withStudentLogs(test) {
  return needs(test, existsSync(studentLog('sensor-tap.txt')), "the Fast Robots students' logs are not there");
}

export function csvOf(header, rows) {
  return fileWith('log.csv', [header, ...rows].join('\n'));
}

/** Rests for 2 s, then swings by 30° at 0.5 Hz. */
export const trueTilt = (time) => 10 + (time < 2 ? 0 : 30 * Math.sin(Math.PI * (time - 2)));

/** Rows of ms, mg and °/s for a board that turns about one axis, while a motor shakes it by 3° at 40 Hz. */
export function imuRows({ about = 'pitch', offset = 0, seconds = 8, rate = 200, shake = 3 } = {}) {
  const random = new Random(1);
  return Array.from({ length: seconds * rate }, (_, row) => {
    const time = (row + random.between(0, 0.3)) / rate;
    const felt = ((offset + trueTilt(time) + shake * Math.sin(80 * Math.PI * time)) * Math.PI) / 180;
    const turn = (trueTilt(time + 1e-6) - trueTilt(time)) / 1e-6;
    const [along, up] = [1000 * Math.sin(felt), 1000 * Math.cos(felt)];
    const exact = about === 'pitch' ? [along, 0, up, 0, -turn, 0] : [0, along, up, turn, 0, 0];
    const read = exact.map((value, axis) => value + (axis < 3 ? random.normal(8) : 1 + random.normal(1)));
    return [+(5000 + 1000 * time).toFixed(3), ...read.map((value) => +value.toFixed(2))];
  });
}

/** Rows of ms, PWM and mm, integrated in small steps. The motor runs from 0.5 s for `seconds`, or until the wall. */
export function stepRows(options = {}) {
  const { seed = 1, speed = 1500, tau = 0.5, gap = 3800, seconds = 9, noise = 15, spikes = 0 } = options;
  const { sensorMs = 50, loopMs = sensorMs, push = () => 1 } = options;
  const random = new Random(seed);
  const rows = [];
  let [distance, velocity, reading, end] = [gap, 0, gap, 1500 + 1000 * seconds];
  for (let ms = 0; ms < end; ms++) {
    const pwm = ms >= 500 && ms < 500 + 1000 * seconds ? 120 : 0;
    velocity += ((pwm ? push(ms / 1000) * speed : 0) - velocity) / tau / 1000;
    distance = Math.max(40, distance - velocity / 1000);
    if (distance === 40) end = Math.min(end, ms + 700);
    if (ms % sensorMs === 0)
      reading = random.chance(spikes) ? random.between(1, 4000) : distance + random.normal(noise);
    if (ms % loopMs === 0) rows.push([20_000 + ms, pwm, Math.max(1, Math.round(reading))]);
  }
  return rows;
}
