/** The range of the car's two commands. Both rest at `NEUTRAL`. */
export const NEUTRAL = 150;
export const [FULL_REVERSE, FULL_FORWARD] = [135, 165];
export const [FULL_RIGHT, FULL_LEFT] = [100, 200];

export interface Controls {
  motor: number;
  steering: number;
}

export const AT_REST: Controls = { motor: NEUTRAL, steering: NEUTRAL };
