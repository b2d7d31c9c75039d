import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { DashboardServer } from '#host/dashboard/server.js';

const test = suite('dashboard server');

async function serving(use) {
  const orders = [];
  const server = new DashboardServer({
    greeting: () => ({ records: [], now: 0 }),
    obey: (order) => orders.push(order),
  });
  const address = new URL(await server.listen());
  const ask = async (path, { body, ...headers } = {}) => {
    const sent = request({
      host: address.hostname,
      port: address.port,
      path,
      method: body === undefined ? 'GET' : 'POST',
      headers,
      agent: false,
    });
    const [response] = await once(sent.end(body), 'response');
    response.destroy();
    return response.statusCode;
  };
  try {
    await use({ server, address, orders, ask });
  } finally {
    await server.close();
  }
}

test('it listens on loopback, and an order needs the token, our own host and our own origin', () =>
  serving(async ({ address, orders, ask }) => {
    const [order, body] = [`/order${address.search}`, '{"order":"stop"}'];
    assert.is(address.hostname, '127.0.0.1');
    for (const [path, headers] of [
      ['/order', { body }],
      [`/order?token=${'0'.repeat(32)}`, { body }],
      ['/events?token=%C3%A9', {}],
      [order, { body, origin: 'http://other.test' }],
      [order, { body, origin: 'null' }],
      [order, { body, host: `other.test:${address.port}` }],
      ['/', { host: 'other.test' }],
    ]) {
      assert.is(await ask(path, headers), 403, path);
    }
    assert.equal([await ask(order), await ask('/../package.json'), orders], [404, 404, []]);
    assert.equal([await ask(order, { body, origin: address.origin }), orders], [200, [{ order: 'stop' }]]);
  }));

test('an order that is not exactly right is refused', () =>
  serving(async ({ address, orders, ask }) => {
    const bodies = [
      '',
      '[',
      'null',
      '{"order":"eval"}',
      '{"order":"goto","target":{"x":"1","y":1}}',
      '{"order":"goto","target":{"x":1e999,"y":1}}',
      '{"order":"stop","more":1}',
    ];
    for (const body of bodies) assert.is(await ask(`/order${address.search}`, { body }), 400, body);
    assert.is(await ask(`/order${address.search}`, { body: ' '.repeat(5000) }), 413);
    assert.equal(orders, []);
  }));

test('a page that does not read is cut off instead of filling the memory', () =>
  serving(async ({ server, address }) => {
    const page = connect(address.port, address.hostname).on('error', () => undefined);
    page.write(`GET /events${address.search} HTTP/1.1\r\nHost: ${address.host}\r\n\r\n`);
    await once(page, 'readable');
    const update = { now: 0, records: [{ type: 'notice', t: 0, text: 'x'.repeat(2 ** 18) }] };
    for (let count = 0; count < 160; count++) await setImmediate(server.broadcast(update));
    let received = 0;
    await once(
      page.on('data', ({ length }) => (received += length)),
      'close',
    );
    assert.ok(received < 80 * 2 ** 18);
  }));

test('closing ends the stream properly, after its last update', () =>
  serving(async ({ server, address }) => {
    const stream = await fetch(`${address.origin}/events${address.search}`);
    server.broadcast({ records: [], now: 7 });
    await server.close();
    assert.match(await stream.text(), /"now":7}\n\n$/);
  }));

test.run();
