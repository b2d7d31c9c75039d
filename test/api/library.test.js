import * as library from 'kitt-station';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { fails, nearPoint } from '../support/assert.js';
import { fileWith, wavBytes } from '../support/files.js';
import { addPulse, silence } from '../support/sound.js';
import { until } from '../support/until.js';
import { withSocat, withWiredCar } from '../support/wired.js';

const test = suite('library');
const { connectCar, createLocalizer, InputError, locate, openStation, parseConfig } = library;
const config = parseConfig({ beacon: { code: 'EA28B7C5' } });
const HERE = { x: 120, y: 310 };

test('the localizer takes samples, and files', async () => {
  const recording = addPulse(silence(config, 0.2), config, HERE, 0.05);
  nearPoint(createLocalizer(config).push(recording.samples)[0], HERE, 1);
  nearPoint(await locate(fileWith('a.wav', wavBytes(recording)), config), HERE, 1);
  assert.instance(await fails(() => locate('missing.wav', config), /does not exist/), InputError);
});

test('a station drives, carries on after a halt, and refuses once it is closed', async () => {
  const pulses = [];
  const station = await openStation({ config, fast: true, onPulse: (pulse) => pulses.push(pulse) });
  try {
    await station.place(230, 0, 90);
    const driving = station.goto(230, 400);
    station.halt();
    await fails(() => driving, /stopped/);
    await station.goto(200, 200);
    nearPoint(
      pulses.findLast(({ ok }) => ok),
      { x: 200, y: 200 },
      15,
    );
    assert.ok(station.simulated);
  } finally {
    await station.close();
  }
  await fails(() => station.loc(), /closed/);
});

withSocat(test)('a car on its own takes commands, and is stopped when it is closed', () =>
  withWiredCar(async (wired) => {
    const car = await connectCar(wired.port, config);
    try {
      assert.is((await car.ask('status')).beacon.code, config.beacon.code);
      car.setMotor(160);
      await until(() => wired.commands.some(({ text }) => text === 'M160'));
    } finally {
      await car.close();
    }
    assert.ok(await until(() => wired.last('M') === 'M150'));
  }),
);

test.run();
