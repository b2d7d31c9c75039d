import { sleep } from '../../base/clock.js';
import type { SimulatedBoard, Sketch } from './simulated-board.js';

const [LOG_LINES, LOG_INTERVAL_MS] = [100, 10];
const DANCE_SECONDS = 3;

/** The course's six commands under their stock numbers, and three that most students add in the first labs. */
export function stockSketch(board: SimulatedBoard): Sketch {
  let pwm = 0;
  return {
    PING: () => board.say('PONG'),
    // These two only print on the serial monitor.
    SEND_TWO_INTS: () => undefined,
    SEND_THREE_FLOATS: () => undefined,
    ECHO: ([text]) => (text === undefined ? undefined : board.say(`Robot says -> ${text} :)`)),
    DANCE: () => sleep(board.clock, DANCE_SECONDS),
    SET_VEL: ([value]) => void (pwm = Number(value) || 0),
    STOP: () => void (pwm = 0),
    GET_TIME_MILLIS: () => board.say(`T:${board.millis()}`),
    async SEND_LOG() {
      const start = board.millis();
      await sleep(board.clock, (LOG_LINES * LOG_INTERVAL_MS) / 1000);
      for (let line = 0; line < LOG_LINES; line++)
        await board.say(
          `T:${start + line * LOG_INTERVAL_MS}|PWM:${pwm}|Temp:${(22 + board.random.normal(0.2)).toFixed(2)}`,
        );
      await board.say('DONE');
    },
  };
}
