import { median, quantile } from '#host/base/numbers.js';
import { predictionErrors } from '../test/support/calibration.js';
import type { Section } from './measure.js';

const [CARS, LISTS, FIRST_SEED] = [40, 3, 5000];

export const calibration: Section = {
  title: `Error of predict() after calibrate(), over ${LISTS} random 2-second lists for each of ${CARS} simulated cars`,
  async run() {
    const cars: { errors: number[]; inside: number; seconds: number }[] = [];
    for (let seed = FIRST_SEED; seed < FIRST_SEED + CARS; seed++)
      cars.push((await predictionErrors(seed, LISTS)) as (typeof cars)[number]);
    const errors = cars.flatMap((car) => car.errors);
    const good = cars.filter((car) => Math.max(...car.errors) <= 15).length;
    const onField = cars.filter(({ inside }) => inside >= 0).length;
    return [
      { name: 'median', value: median(errors), unit: 'cm' },
      {
        name: '95th percentile',
        value: quantile(errors, 0.95),
        unit: 'cm',
        note: `${good} cars within 15 cm on every list`,
      },
      {
        name: 'the run, median',
        value: median(cars.map(({ seconds }) => seconds)),
        unit: 's',
        note: `${onField} cars stayed on the field`,
      },
    ];
  },
};
