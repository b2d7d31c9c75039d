import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { Random } from '#host/base/random.js';
import { near } from '../support/assert.js';
import { kitt } from '../support/kitt.js';
import { simulate } from '../support/virtual.js';

const test = suite('check');
const scene = { start: { x: 150, y: 280, heading: 0 } };

/** Passes one channel of the room through `change`. */
const tamper =
  (channel, change) =>
  ({ room }) =>
    room.on('block', (block) =>
      block.forEach((value, index) => index % 5 === channel - 1 && (block[index] = change(value, index))),
    );
const rewrite =
  (pattern, text) =>
  ({ firmware }) => {
    const emit = firmware.emit.bind(firmware);
    firmware.emit = (name, bytes) =>
      emit(name, name === 'reply' ? Buffer.from(String(bytes).replace(pattern, text)) : bytes);
  };
const random = new Random(1);

function failures(options, during) {
  return simulate({ scene, ...options }, async (simulation) => {
    const { kitt, motors, clock, world } = simulation;
    during?.(simulation);
    const { checks } = await kitt.check();
    assert.equal([motors, clock.now() < 10, world.body.state.speed], [[150], true, 0]);
    return checks
      .filter(({ ok }) => !ok)
      .map(({ name, remedy }) => `${name}: ${remedy}`)
      .join('\n');
  });
}

test('a sound rig passes', async () => {
  for (const seed of [1, 2, 3]) assert.is(await failures({ seed }), '');
});

for (const [fault, options, expected, during] of [
  [
    'a stalling link',
    {},
    /^link: Bring/,
    ({ world, clock }) => [0.2, 1.5, 2.8].forEach((time) => clock.after(time, () => world.link.stall(0.7))),
  ],
  ['a flat battery', { car: { volts: 15.5 } }, /^battery: Charge the car.$/],
  [
    'a stuck carrier',
    { before: ({ firmware }) => (firmware.stuck = ['carrier']) },
    /^beacon settings: Switch the car off[^\n]*$/,
  ],
  ['a sensor that gives zeros', { before: rewrite(/USL\d+/, 'USL0') }, /^left sensor: [^\n]*zeros[^\n]*$/],
  ['a blind sensor', { before: rewrite(/USR\d+/, 'USR999') }, /^right sensor: It misses[^\n]*$/],
  [
    'a dead microphone',
    { before: ({ room }) => room.dead.add(3) },
    /^microphone 3 \(channel 3\): Check its channel[^\n]*$/,
  ],
  [
    'clipping',
    { before: tamper(2, (value) => Math.max(-1, Math.min(1, 200 * value))) },
    /^microphone 2 \(channel 2\): It is clipping[^\n]*$/,
  ],
  [
    'a faint microphone',
    { before: tamper(4, (value) => value / 100) },
    /^microphone 4 \(channel 4\): It is too faint[^\n]*$/,
  ],
  [
    'a noisy microphone',
    { before: tamper(1, (value) => value + random.normal(0.005)) },
    /^microphone 1 \(channel 1\): It is too noisy/,
  ],
  ['a silent beacon', { before: (world) => (world.dropsPulse = () => true) }, /^fix rate: No pulse was heard[^\n]*$/],
  ['lost pulses', { before: (world) => (world.dropsPulse = () => random.chance(0.6)) }, /^fix rate: /],
  [
    'a misplaced microphone',
    { before: ({ acoustics }) => Object.assign(acoustics.microphones[4], { x: 230, y: 0 }) },
    /^geometry: .*kitt survey[^\n]*$/,
  ],
  [
    'swapped cables',
    { before: ({ acoustics: { microphones } }) => ([microphones[0].channel, microphones[1].channel] = [2, 1]) },
    /geometry: .*kitt survey/,
  ],
  [
    'late fixes',
    {},
    /^latency: Close other programs[^\n]*$/,
    ({ station: { listener }, clock }) => {
      const emit = listener.emit.bind(listener);
      listener.emit = (...event) => clock.after(0.3, () => emit(...event));
    },
  ],
]) {
  test(`${fault} fails its line, with a remedy`, async () => assert.match(await failures(options, during), expected));
}

test('a port that does not open is a failed line and exit code 1', async () => {
  const { code, stdout } = await kitt(['check', '--port', 'no-such-port']);
  assert.is(code, 1);
  assert.match(stdout, /^FAIL {2}link .*\n +→ Cannot open no-such-port/);
});

test('spectrum() finds a tone at its frequency and level', () =>
  simulate(
    {
      before: tamper(
        2,
        (value, index) => value + 0.1 * Math.sin((2 * Math.PI * 3000 * Math.floor(index / 5)) / 48_000),
      ),
    },
    async ({ kitt }) => {
      const [first, second] = await kitt.spectrum();
      near(second.strongest, 3000, 12);
      near(second.level, -20, 0.5);
      assert.ok(first.strongest < 500 && first.level < -60);
    },
  ));

test.run();
