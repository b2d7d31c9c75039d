// A student's board, on the real bleno. It tells its parent of every command, and shares no code with the product.

import { setTimeout as delay } from 'node:timers/promises';
import bleno from '@stoprocent/bleno';

const [service, commandUuid, stringUuid, floatUuid] = process.argv.slice(2).map((uuid) => uuid.replaceAll('-', ''));
const { Characteristic, PrimaryService } = bleno;

let notify;
const say = (line) => notify?.(Buffer.from(line));

/** Numbered as in the tests' cmd_types.py. */
const sketch = {
  0: () => say('PONG'),
  7: (text) => say(`Robot says -> ${text} :)`),
  async 12(count, pause) {
    const to = notify;
    for (let line = 0; line < Number(count) && notify === to; line++) {
      say(`T:${81234 + 10 * line}|D:${line}`);
      if (pause) await delay(Number(pause));
    }
    if (notify === to) say('DONE');
  },
};

const characteristics = [
  new Characteristic({
    uuid: commandUuid,
    properties: ['write'],
    onWriteRequest(_handle, data, _offset, _withoutResponse, done) {
      process.send(data.toString());
      done(Characteristic.RESULT_SUCCESS);
      const [number, ...args] = data.toString().split(/[:|]/);
      sketch[number]?.(...args);
    },
  }),
  new Characteristic({
    uuid: stringUuid,
    properties: ['read', 'notify'],
    onSubscribe: (_handle, _size, update) => (notify = update),
    onUnsubscribe: () => (notify = undefined),
  }),
  new Characteristic({ uuid: floatUuid, properties: ['read'], value: Buffer.from(Float32Array.of(2.5).buffer) }),
];

process.on('disconnect', () => process.exit());
await bleno.waitForPoweredOnAsync(30_000);
await bleno.setServicesAsync([new PrimaryService({ uuid: service, characteristics })]);
await bleno.startAdvertisingAsync('Artemis BLE', [service]);
