import { sleep } from '../../base/clock.js';
import { radians } from '../../base/geometry.js';
import type { SimulatedBoard, Sketch } from '../link/simulated-board.js';
import type { SimulatedBody } from './simulated-body.js';

const [READINGS, STEP_DEGREES] = [18, 20];
const SECONDS = { reading: 0.3, turn: 1, perCm: 0.015 };

/** What robot.json would say of it. */
export const MOVING_SETTINGS = {
  scan: { send: 'SCAN' },
  turn: { send: ['TURN', '{degrees}'] },
  drive: { send: ['DRIVE', '{mm}'] },
};

/** The three commands that a student has written by the last lab. */
export function movingSketch(board: SimulatedBoard, body: SimulatedBody): Sketch {
  return {
    async SCAN() {
      const lines: string[] = [];
      for (let reading = 0, yaw = 0; reading < READINGS; reading++) {
        if (reading > 0) yaw += body.turn(radians(reading * STEP_DEGREES) - yaw);
        await sleep(board.clock, SECONDS.reading);
        lines.push(`T:${board.millis()}|Yaw:${((180 * yaw) / Math.PI).toFixed(1)}|ToF:${Math.round(10 * body.read())}`);
      }
      for (const line of [...lines, 'DONE']) await board.say(line);
    },
    async TURN([degrees]) {
      body.turn(radians(Number(degrees) || 0));
      await sleep(board.clock, SECONDS.turn);
      await board.say('DONE');
    },
    async DRIVE([mm]) {
      const cm = Number(mm) / 10 || 0;
      body.drive(cm);
      await sleep(board.clock, SECONDS.perCm * Math.abs(cm));
      await board.say('DONE');
    },
  };
}
