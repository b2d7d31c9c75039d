import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { InputError, messageOf } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import { parseJson } from '../base/text.js';
import { parseOrExplain } from '../config/explain.js';
import { type Order, orderSchema, type Update } from './messages.js';

export interface Backend {
  /** What a page gets when it connects. */
  greeting(): Update;
  /** Throws to refuse. */
  obey(order: Order): void;
}

const FILES: Record<string, [string, string]> = {
  '/': ['index.html', 'text/html'],
  '/main.js': ['main.js', 'text/javascript'],
  '/style.css': ['style.css', 'text/css'],
};
const HEADERS = {
  'content-security-policy':
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};
const MOST_ORDER_BYTES = 4096;
const MOST_PAGES = 8;
/** A page that falls this many bytes behind is cut off; it reconnects and starts afresh. */
const MOST_BACKLOG = 2 ** 20;

/** Serves the page on loopback. Its data and its orders need the token in the printed address. */
export class DashboardServer {
  readonly #backend: Backend;
  readonly #token = randomBytes(16).toString('hex');
  readonly #server: Server;
  /** Each page's stream, with the backlog that it may have. */
  readonly #pages = new Map<ServerResponse, number>();

  constructor(backend: Backend) {
    this.#backend = backend;
    this.#server = createServer((request, response) => {
      this.#route(request, response).catch((error: unknown) =>
        say(response, error instanceof InputError ? 400 : 409, messageOf(error)),
      );
    });
  }

  get #port(): number {
    return (this.#server.address() as AddressInfo).port;
  }

  /** Resolves to the address to open. */
  async listen(): Promise<string> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${this.#port}/?token=${this.#token}`;
  }

  broadcast(update: Update): void {
    if (this.#pages.size === 0) return;
    const event = asEvent(update);
    for (const [page, allowed] of this.#pages) {
      if (page.writableLength > allowed) page.destroy();
      else page.write(event);
    }
  }

  async close(): Promise<void> {
    this.#server.close();
    // A browser may drop the last update of a stream that is cut off rather than ended.
    for (const page of this.#pages.keys()) page.end();
    this.#pages.clear();
    await setImmediate();
    this.#server.closeAllConnections();
  }

  async #route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { host = '', origin } = request.headers;
    // Another site can point its own name at this machine, or send requests from the user's browser.
    if (![`127.0.0.1:${this.#port}`, `localhost:${this.#port}`].includes(host))
      return say(response, 403, 'Unknown host. Open the address that kitt printed.');
    if (origin !== undefined && origin !== `http://${host}`)
      return say(response, 403, 'Requests from other sites are refused.');

    const [path = '', query] = (request.url ?? '').split('?');
    const route = `${request.method} ${path}`;
    const file = request.method === 'GET' && Object.hasOwn(FILES, path) ? FILES[path] : undefined;
    if (file) return send(response, 200, file[1], await readFile(packagePath(`dist/page/${file[0]}`)));
    if (route !== 'GET /events' && route !== 'POST /order') return say(response, 404, 'There is nothing here.');

    const [given, token] = [Buffer.from(new URLSearchParams(query).get('token') ?? ''), Buffer.from(this.#token)];
    if (given.length !== token.length || !timingSafeEqual(given, token))
      return say(response, 403, 'Wrong token. Open the address that kitt printed; it changes at every start.');
    return route === 'GET /events' ? this.#stream(response) : this.#takeOrder(request, response);
  }

  async #takeOrder(request: IncomingMessage, response: ServerResponse): Promise<void> {
    let text = '';
    for await (const chunk of request.setEncoding('utf8').iterator({ destroyOnReturn: false })) {
      if ((text += String(chunk)).length > MOST_ORDER_BYTES) return say(response, 413, 'The order is too long.');
    }
    const order = parseJson(text);
    if (order === undefined) return say(response, 400, 'The order is not JSON.');
    this.#backend.obey(parseOrExplain(orderSchema, order, (problem) => new InputError(problem)));
    say(response, 200, 'OK');
  }

  #stream(response: ServerResponse): void {
    if (this.#pages.size >= MOST_PAGES) return say(response, 503, `${MOST_PAGES} pages are open already. Close one.`);
    const greeting = `retry: 500\n${asEvent(this.#backend.greeting())}`;
    response.writeHead(200, { ...HEADERS, 'content-type': 'text/event-stream' }).write(greeting);
    this.#pages.set(response, greeting.length + MOST_BACKLOG);
    response.on('close', () => this.#pages.delete(response));
  }
}

function asEvent(update: Update): string {
  return `data: ${JSON.stringify(update)}\n\n`;
}

function send(response: ServerResponse, status: number, type: string, body: string | Buffer): void {
  response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` }).end(body);
}

function say(response: ServerResponse, status: number, text: string): void {
  send(response, status, 'text/plain', text);
}
