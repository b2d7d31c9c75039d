import { type LogFormat, type LogOptions, readLog } from './read-log.js';

export interface StepRow {
  time: number;
  /** To the wall, in mm. Undefined where the loop ran again before the sensor had a new reading. */
  distance?: number;
  pwm?: number;
}

const FORMAT: LogFormat<'distance' | 'pwm'> = {
  quantities: {
    distance: {
      header: /^(front|raw|measured)?(d|dist|distances?|range|tof(dist|distance|data|reading)?)(front|raw)?$/,
      units: { '': 1, mm: 1, cm: 10, m: 1000, in: 25.4, ft: 304.8 },
    },
    pwm: { header: /^(u|input|motor|duty|(motor)?(pwm|input)(value|input)?)$/, units: { '': 1, pwm: 1, percent: 1 } },
  },
  needs: [['distance']],
  example: 'time,pwm,distance',
};

export function readStepLog(path: string, options: LogOptions): { rows: StepRow[]; warnings: string[] } {
  const { times, values, warnings } = readLog(path, FORMAT, options);
  if (!values.pwm?.some(Boolean))
    warnings.push('The log has no PWM, so the end of the step is judged from the speed alone.');
  const distances = values.distance!;
  // Some students log the distance with a minus sign, as the course's state has it.
  const sign = distances.every((distance) => distance < 0) ? -1 : 1;
  const rows = times.map((time, row): StepRow => {
    const distance = sign * distances[row]!;
    return {
      time,
      distance: distance > 0 && distances[row] !== distances[row - 1] ? distance : undefined,
      pwm: values.pwm?.[row],
    };
  });
  return { rows, warnings };
}
