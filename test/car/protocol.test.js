import fc from 'fast-check';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { describePort } from '#host/car/ports.js';
import { encodeBeaconSettings, nearestSafe } from '#host/car/protocol.js';
import { RangeLog } from '#host/car/ranges.js';
import { ReplyReader } from '#host/car/replies.js';
import { fails } from '../support/assert.js';

const test = suite('protocol');
const BEACON = { code: 0xea28b7c5, carrier: 10_000, bitRate: 5000, repetition: 500 };

function status({ stars = 23, code = '0xb00b1e50', distances = 'L 63 R 128', battery = '18.5 V', end = '\n' } = {}) {
  const rule = '*'.repeat(stars);
  const lines = [
    rule,
    '* Audio Beacon: off',
    `* c: ${code}`,
    '* f_c: 1000',
    '* f_b: 50',
    '* c_r: 2500',
    rule,
    '* PWM:',
    '* Dir. 150',
    '* Mot. 151',
  ];
  return [...lines, rule, '* Sensors:', `* Dist. ${distances}`, `* V_batt ${battery}`, rule, ''].join(end);
}
const beacon = { on: false, code: 0xb00b1e50, carrier: 1000, bitRate: 50, repetition: 2500 };
const STATUS = { beacon, steering: 150, motor: 151, left: 63, right: 128, battery: 18.5 };
const SPELLINGS = [
  [status(), STATUS],
  [status({ stars: 26, end: '\r\n', battery: '18500 mV' }), STATUS],
  [
    status({ code: '0x       0', distances: 'L 63.25 R inf' }),
    { ...STATUS, beacon: { ...beacon, code: 0 }, left: 63.25, right: Infinity },
  ],
  ['USL155\nUSR200\n', { left: 155, right: 200 }],
  ['USL 155\nUSR 200', { left: 155, right: 200 }],
  ['USL419.92\nUSRinf\n', { left: 419.92, right: Infinity }],
  ['VBATT18.0V\n', 18],
  ['VBATT 18.0 V\n', 18],
  ['VBATT18200\n', 18.2],
  ['KITT 2.1\nbuilt in Delft\n', 'KITT 2.1\nbuilt in Delft'],
];
const read = (...pieces) => {
  const reader = new ReplyReader();
  return pieces.flatMap((piece) => reader.push(Buffer.from(piece, 'latin1'))).map(({ value }) => value);
};

test('every spelling is read whole, in any fragmentation and after line noise', () => {
  const noise = fc.array(fc.integer({ min: 128, max: 255 })).map((bytes) => String.fromCharCode(...bytes));
  const property = fc.property(
    fc.constantFrom(...SPELLINGS),
    noise,
    fc.integer({ min: 1, max: 40 }),
    ([text, value], junk, size) => {
      assert.equal(read(...`${junk}${text}\x04`.match(new RegExp(`[^]{1,${size}}`, 'g'))), [value]);
    },
  );
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test('noise inside a number loses the reply instead of misreading it', () => {
  for (const text of ['USL155\nUSR2\xff00\n', 'VBATT1\x008.0V\n', status({ distances: 'L 6~3 R 128' })])
    assert.equal(read(`${text}\x04`), []);
});

test('beacon settings are binary and big-endian', () => {
  assert.is(Buffer.concat(encodeBeaconSettings(BEACON)).toString('hex'), '4627100a4213880a5201f40a43ea28b7c50a');
});

test('a setting with a newline byte is refused with the nearest safe value', async () => {
  await fails(
    () => encodeBeaconSettings({ ...BEACON, bitRate: 2600 }),
    /bitRate 2600 contains the byte 0x0A.* Use 2559/,
  );
  assert.equal(
    [522, 2810, 500].map((value) => nearestSafe(value, 2)),
    [523, 2816, 500],
  );
});

test('settings beyond the beacon are refused', async () => {
  await fails(() => encodeBeaconSettings({ ...BEACON, carrier: 20_001 }), /carrier must be .* to 20000/);
  await fails(() => encodeBeaconSettings({ ...BEACON, carrier: 5000 }), /below its carrier/);
});

test('the history of distances has no repeats, zeros or 999s', () => {
  const log = new RangeLog();
  [200, 200, 0, 200, 200, 200, 200, 999, 180].forEach((left, index) => log.add({ left, right: 0 }, 1 + index / 20));
  assert.equal(
    log.history.map(({ distance, time }) => [distance, +time.toFixed(3)]),
    [
      [200, 0.9],
      [180, 1.375],
    ],
  );
});

test('outgoing Bluetooth ports are the likely ones', () => {
  const ports = [
    ['/dev/tty.RNBT-3F3B'],
    ['/dev/tty.Bluetooth-Incoming-Port'],
    ['COM4', ['BTHENUM\\{1101}_LOCALMFG&0000']],
    ['COM5', ['BTHENUM\\{1101}_LOCALMFG&0002']],
    ['COM1'],
  ];
  assert.equal(
    ports
      .map((port) => describePort(...port))
      .filter(({ likely }) => likely)
      .map(({ path }) => path),
    ['/dev/cu.RNBT-3F3B', 'COM5'],
  );
});

test.run();
