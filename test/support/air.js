// Two Bluetooth controllers and the air between them, behind pseudo-terminals, so that the real libraries need no radio.

import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startKitt } from './kitt.js';
import { STUDENT_FILES, UUIDS } from './student.js';
import { folderWith } from './files.js';
import { until } from './until.js';

const [COMMAND, DATA, EVENT] = [1, 2, 4];
const HANDLE = [0x40, 0];
const [CONNECT, DISCONNECT] = [0x200d, 0x0406];
const TIMED_OUT = 0x08;
const ADVERTISING_MS = 20;
/** What the commands that read something give: version, address, LE support, buffers and features. */
const ANSWERS = {
  0x1001: [9, 0, 0, 9, 0xff, 0xff, 0, 0],
  0x1009: [1, 2, 3, 4, 5, 6],
  0x0c6c: [1, 0],
  0x2002: [251, 0, 16],
  0x2003: [0, 0, 0, 0, 0, 0, 0, 0],
};

const bytesOf = (address) => [...Buffer.from(address.replaceAll(':', ''), 'hex').reverse()];

export class Air {
  /** The board advertises under each of these, which to a scan are so many boards. */
  addresses = ['c0:81:04:26:0a:64'];
  /** The address that the laptop last connected to, and every command that the board got. */
  connectedTo;
  commands = [];
  /** Packets of data so far, both ways. */
  relayed = 0;
  #folder = mkdtempSync(join(tmpdir(), 'kitt-air-'));
  #laptop = {};
  #board = {};
  #isConnected = false;
  #children = [];
  #servers = [];
  #advertising = setInterval(() => this.#advertise(), ADVERTISING_MS);

  async startBoard() {
    const env = { ...process.env, BLUETOOTH_HCI_SOCKET_UART_PORT: await this.#plugIn(this.#board) };
    const board = fork(new URL('bleno-board/main.js', import.meta.url), Object.values(UUIDS), { env });
    this.#children.push(board.on('message', (command) => this.commands.push(command)));
    await until(() => this.#board.advertises);
  }

  /** Starts `kitt robot` in a student's folder. */
  async start(args = [], files = {}) {
    const cwd = folderWith({ ...STUDENT_FILES, ...files });
    const env = { BLUETOOTH_HCI_SOCKET_UART_PORT: await this.#plugIn((this.#laptop = {})) };
    const kitt = startKitt(['robot', ...args], { cwd, env });
    this.#children.push(kitt.child);
    const all = () => kitt.printed.stdout + kitt.printed.stderr;
    const says = (pattern) =>
      until(
        () => pattern.test(all()),
        () => `${pattern} in:\n${all()}`,
      );
    return { ...kitt, cwd, says, type: (line) => kitt.child.stdin.write(`${line}\n`) };
  }

  /** Both sides time out, as when the robot drives out of range. */
  dropLink(reason = TIMED_OUT) {
    this.#isConnected = false;
    for (const side of [this.#laptop, this.#board]) this.#tell(side, 0x05, [0, ...HANDLE, reason]);
  }

  close() {
    clearInterval(this.#advertising);
    for (const child of this.#children) child.kill('SIGKILL');
    for (const server of this.#servers) server.close();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  async #plugIn(side) {
    const port = join(this.#folder, String(this.#servers.length));
    const server = createServer((socket) => {
      let rest = Buffer.alloc(0);
      side.socket = socket.on('error', () => undefined);
      socket.on('data', (bytes) => {
        for (rest = Buffer.concat([rest, bytes]); rest.length >= (rest[0] === COMMAND ? 4 : 5);) {
          const length = rest[0] === COMMAND ? 4 + rest[3] : 5 + rest.readUInt16LE(3);
          if (rest.length < length) break;
          if (rest[0] === DATA) this.#relay(side, Buffer.from(rest.subarray(0, length)));
          else this.#obey(side, rest.readUInt16LE(1), [...rest.subarray(4, length)]);
          rest = rest.subarray(length);
        }
      });
    });
    this.#servers.push(server);
    await once(server.listen(`${port}.socket`), 'listening');
    this.#children.push(
      spawn('socat', [`PTY,link=${port},raw,echo=0`, `UNIX-CONNECT:${port}.socket`], { stdio: 'ignore' }),
    );
    await until(() => existsSync(port) && side.socket);
    return port;
  }

  #tell(side, code, bytes) {
    side.socket?.write(Buffer.from([EVENT, code, bytes.length, ...bytes]));
  }

  #obey(side, code, bytes) {
    const opcode = [code & 0xff, code >> 8];
    if (code === CONNECT || code === DISCONNECT) this.#tell(side, 0x0f, [0, 1, ...opcode]);
    else this.#tell(side, 0x0e, [1, ...opcode, 0, ...(ANSWERS[code] ?? [])]);
    if (code === 0x2008) side.advertisement = bytes.slice(1, 1 + bytes[0]);
    if (code === 0x2009) side.scanResponse = bytes.slice(1, 1 + bytes[0]);
    if (code === 0x200a) side.advertises = bytes[0] === 1;
    if (code === 0x200c) side.scans = bytes[0] === 1;
    if (code === DISCONNECT && this.#isConnected) this.dropLink(bytes[2]);
    if (code !== CONNECT) return;
    const address = bytes.slice(6, 12);
    this.connectedTo = this.addresses.find((known) => String(bytesOf(known)) === String(address));
    this.#isConnected = true;
    [this.#laptop, this.#board].forEach((each, role) =>
      this.#tell(each, 0x3e, [1, 0, ...HANDLE, role, 0, ...(role ? ANSWERS[0x1009] : address), 24, 0, 0, 0, 200, 0, 0]),
    );
  }

  #relay(from, packet) {
    // A host marks a first fragment with 0, and a controller with 2.
    if (packet[2] >> 4 === 0) packet[2] |= 0x20;
    if (!this.#isConnected) return;
    this.relayed++;
    (from === this.#laptop ? this.#board : this.#laptop).socket.write(packet);
    this.#tell(from, 0x13, [1, ...HANDLE, 1, 0]);
  }

  #advertise() {
    const { advertises, advertisement, scanResponse } = this.#board;
    if (!advertises || !this.#laptop.scans || this.#isConnected) return;
    for (const address of this.addresses)
      for (const [type, data] of [
        [0, advertisement],
        [4, scanResponse],
      ])
        this.#tell(this.#laptop, 0x3e, [2, 1, type, 0, ...bytesOf(address), data.length, ...data, 0xc4]);
  }
}

export async function withAir(use) {
  const air = new Air();
  try {
    await air.startBoard();
    return await use(air);
  } finally {
    air.close();
  }
}
