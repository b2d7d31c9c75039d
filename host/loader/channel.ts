// The connection between the station and Python. Python asks, in a line of JSON, and waits for the reply.
// A reply is the two lengths of its parts, then JSON, then the arrays to which that JSON points.

import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';

export interface Request {
  op: string;
  args: unknown[];
  /** The station's time, as Python reckons it. */
  at?: number;
}

/** Must not reject. `signal` aborts if Python stops waiting for the reply. */
export type Answer = (request: Request, signal: AbortSignal) => Promise<object>;

export interface Channel {
  /** The port and the secret. */
  address: string;
  close(): void;
}

/** Python keeps one such request open, and ends itself when the station is gone. */
const LIFELINE = 'lifeline';

function encode(reply: object): Buffer {
  const arrays: Uint8Array[] = [];
  let size = 0;
  // `value` has been through `toJSON`, which spells a Buffer out.
  function pointToArrays(this: Record<string, unknown>, key: string, value: unknown): unknown {
    const array = this[key];
    if (!(array instanceof Uint8Array || array instanceof Float32Array || array instanceof Float64Array)) return value;
    arrays.push(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    return { $array: [array.BYTES_PER_ELEMENT, size, (size += array.byteLength)] };
  }
  const json = Buffer.from(JSON.stringify(reply, pointToArrays));
  return Buffer.concat([new Uint8Array(Uint32Array.of(json.length, size).buffer), json, ...arrays]);
}

/** The first line must be the secret. */
function serve(socket: Socket, secret: Buffer, answer: Answer): void {
  const gone = new AbortController();
  let [pending, isAdmitted] = [Buffer.alloc(0), false];
  const reply = async (line: string): Promise<void> => {
    const request = JSON.parse(line) as Request;
    if (request.op !== LIFELINE) socket.write(encode(await answer(request, gone.signal)));
  };
  socket.on('error', () => undefined).on('close', () => gone.abort());
  socket.on('data', (bytes) => {
    pending = Buffer.concat([pending, bytes]);
    if (!isAdmitted) {
      if (pending.length < secret.length) return;
      if (!timingSafeEqual(pending.subarray(0, secret.length), secret)) return void socket.destroy();
      [pending, isAdmitted] = [pending.subarray(secret.length), true];
    }
    if (pending.at(-1) !== 0x0a) return;
    reply(pending.toString()).catch(() => socket.destroy());
    pending = Buffer.alloc(0);
  });
}

/** Listens on loopback. Python opens a connection for each call that is under way at once. */
export async function openChannel(answer: Answer): Promise<Channel> {
  const secret = randomBytes(16).toString('hex');
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    serve(socket, Buffer.from(`${secret}\n`), answer);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    address: `${(server.address() as AddressInfo).port}:${secret}`,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
