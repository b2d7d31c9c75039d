// Reads an IMU log as pitch and roll, and says what is wrong with its readings.

import { mean, median, minBy } from '../../base/numbers.js';
import { plural } from '../../base/text.js';
import { type LogFormat, type LogOptions, type Quantity, readLog } from './read-log.js';

export interface Tilt {
  name: 'pitch' | 'roll';
  /** From the accelerometer, in degrees. */
  angles: number[];
  /** From the gyroscope, in °/s. */
  rates?: number[];
}

export interface ImuLog {
  times: number[];
  tilts: Tilt[];
  /** Rows in which a sensor is at the end of its range. */
  clipped: Record<'accelerometer' | 'gyroscope', number>;
  warnings: string[];
}

/** In degrees. */
const RADIAN = 180 / Math.PI;

const onAxis = (sensor: string, axis: string): RegExp =>
  new RegExp(`^(raw|imu)?((${sensor})${axis}|${axis}(${sensor}))(raw)?$`);
/** Angles need only the ratios, so the unit does not matter. */
const acceleration = (axis: string): Quantity => ({
  header: onAxis('|a|acc|accel|acceleration|accelerometer', axis),
  units: { '': 1, mg: 1, g: 1, 'm/s^2': 1 },
});
const turnRate = (axis: string): Quantity => ({
  header: onAxis('g|gyr|gyro|gyroscope', axis),
  units: { '': 1, dps: 1, 'deg/s': 1, 'deg/sec': 1, 'rad/s': RADIAN },
});
const angle = (name: string): Quantity => ({
  header: new RegExp(`^(a|acc|accel|raw){0,2}${name}(a|acc|accel|raw){0,2}$`),
  units: { '': 1, deg: 1, degrees: 1, rad: RADIAN },
});
const QUANTITIES = {
  ax: acceleration('x'),
  ay: acceleration('y'),
  az: acceleration('z'),
  gx: turnRate('x'),
  gy: turnRate('y'),
  gz: turnRate('z'),
  pitch: angle('pitch'),
  roll: angle('roll'),
};
const FORMAT: LogFormat<keyof typeof QUANTITIES> = {
  quantities: QUANTITIES,
  needs: [['ax', 'ay', 'az'], ['pitch', 'roll'], ['pitch'], ['roll']],
  example: 'time,ax,ay,az,gx,gy,gz',
};

/** The ICM-20948's ranges, in g and °/s. */
const ACCELEROMETER_RANGES = [2, 4, 8, 16];
const GYROSCOPE_RANGES = [250, 500, 1000, 2000];
/** 1 g in g, m/s², mg and raw counts. */
const GRAVITIES = [1, 9.81, 1000, 16384];
/** Tilted this far about the other axis, an angle rests on too little of gravity. */
const ON_ITS_SIDE = 60;

/** A sensor clips if its largest reading is the end of one of its ranges. */
function countClipped(axes: readonly (number[] | undefined)[], ranges: readonly number[]): number {
  const present = axes.filter((axis) => axis !== undefined);
  const sizes = (present[0] ?? []).map((_, row) => Math.max(...present.map((axis) => Math.abs(axis[row]!))));
  const largest = sizes.reduce((a, b) => Math.max(a, b), 0);
  const range = ranges.find((each) => Math.abs(largest / each - 1) < 0.002);
  return range ? sizes.filter((size) => size > 0.998 * range).length : 0;
}

/** The same direction, within 180° of `centre`. */
function around(centre: number, angle: number): number {
  return angle - 360 * Math.round((angle - centre) / 360);
}

function tiltOf(name: Tilt['name'], angles: number[], rates: number[] | undefined): Tilt {
  // The angles of a board that is upside down would jump between ±180°.
  const centre = median(angles.map((each) => Math.abs(around(0, each)))) > 135 ? 180 : 0;
  // A column of zeros is a gyroscope that was never read.
  return { name, angles: angles.map((each) => around(centre, each)), rates: rates?.some(Boolean) ? rates : undefined };
}

export function readImuLog(path: string, options: LogOptions): ImuLog {
  const { times, values, warnings } = readLog(path, FORMAT, options);
  const { ax, ay, az, gx, gy, gz } = values;
  let { pitch, roll } = values;
  const clipped = { accelerometer: 0, gyroscope: countClipped([gx, gy, gz], GYROSCOPE_RANGES) };
  if (ax && ay && az) {
    [pitch, roll] = [ax, ay].map((axis) => axis.map((value, row) => RADIAN * Math.atan2(value, az[row]!)));
    const sizes = az.map((z, row) => Math.hypot(ax[row]!, ay[row]!, z));
    const gravity = minBy(GRAVITIES, (each) => Math.abs(Math.log(median(sizes) / each)))!;
    const ranges = ACCELEROMETER_RANGES.map((range) => range * gravity);
    clipped.accelerometer = countClipped([ax, ay, az], ranges);
    for (const [name, other] of Object.entries({ pitch: ay, roll: ax }))
      if (RADIAN * Math.asin(median(other.map((value, row) => Math.abs(value) / sizes[row]!))) > ON_ITS_SIDE)
        warnings.push(`The board lies on its side, where the ${name} is poorly defined. Hold it flatter.`);
  }
  for (const [sensor, count] of Object.entries(clipped))
    if (count > 0)
      warnings.push(
        `The ${sensor} clips in ${plural(count, 'row')}, so the angles are wrong there. Choose a wider range.`,
      );

  // Tilting the x axis up is a negative turn about y.
  const pitchRates = gy?.map((rate) => -rate);
  const tilts = [pitch ? tiltOf('pitch', pitch, pitchRates) : [], roll ? tiltOf('roll', roll, gx) : []].flat();
  const repeated = mean(
    times.map((_, row) => Number(Object.values(values).every((column) => column[row] === column[row - 1]))),
  );
  if (repeated > 0.1)
    warnings.push(
      `${Math.round(100 * repeated)}% of the rows repeat the reading before, so the sensor is slower than the log.`,
    );
  return { times, tilts, clipped, warnings };
}
