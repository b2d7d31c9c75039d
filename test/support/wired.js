import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, constants, existsSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ReadStream } from 'node:tty';
import { VirtualClock } from '#host/base/virtual-clock.js';
import { parseConfig } from '#host/config/load.js';
import { World } from '#host/sim/world.js';
import { folderWith } from './files.js';
import { KITT, startKitt } from './kitt.js';
import { findProgram, needs } from './needs.js';
import { until } from './until.js';

export const hasSocat = process.platform === 'linux' && findProgram('socat') !== undefined;

export function withSocat(test) {
  return needs(test, hasSocat, 'it needs Linux and socat');
}

/** The simulated car behind a real pseudo-terminal, in real time, with its sound in a named pipe. */
export class WiredCar {
  /** Every command that came over the wire, with the time in ms. */
  commands = [];
  #folder = mkdtempSync(join(tmpdir(), 'kitt-wire-'));
  port = join(this.#folder, 'port');
  audio = `pcm:${join(this.#folder, 'sound')}`;
  clock = new VirtualClock({ paced: true });
  #stations = [];
  #socat;
  #wire;
  #sound;

  constructor({ seed = 1, settings = {}, car } = {}) {
    this.world = new World(this.clock, parseConfig(settings), seed, car);
    this.world.link.on('data', (bytes) => this.#wire?.write(bytes));
    this.clock.start();
  }

  get printed() {
    return this.#stations.map(({ printed }) => printed.stdout + printed.stderr).join('');
  }

  async plugIn() {
    const farEnd = join(this.#folder, 'car');
    this.#socat = spawn(
      'socat',
      [this.port, farEnd].map((link) => `pty,raw,echo=0,link=${link}`),
      { stdio: 'ignore' },
    );
    await until(() => existsSync(this.port) && existsSync(farEnd));
    this.#wire = new ReadStream(openSync(farEnd, constants.O_RDWR | constants.O_NOCTTY), { writable: true });
    let rest = '';
    this.#wire
      .on('error', () => undefined)
      .on('data', (bytes) => {
        const lines = (rest + bytes.toString('latin1')).split('\n');
        rest = lines.pop();
        this.commands.push(...lines.map((text) => ({ text, time: performance.now() })));
        this.world.link.write(bytes);
      });
  }

  async unplug() {
    this.#wire?.destroy();
    this.#wire = undefined;
    if (this.#socat?.kill()) await once(this.#socat, 'exit');
  }

  async playSound() {
    const path = this.audio.slice('pcm:'.length);
    execFileSync('mkfifo', [path]);
    this.#sound = new Socket({ fd: openSync(path, constants.O_RDWR), readable: false });
    this.world.room.on(
      'block',
      (block) => this.#sound.writableLength > 0 || this.#sound.write(Buffer.from(block.slice().buffer)),
    );
    await this.world.room.start();
  }

  /** Resolves to the first such command that comes from now on. */
  next(text) {
    const from = this.commands.length;
    return until(() => this.commands.slice(from).find((command) => command.text === text), `the command ${text}`);
  }

  last(letter) {
    return this.commands.findLast(({ text }) => text.startsWith(letter))?.text;
  }

  start(args = [], options) {
    return this.#track(startKitt([...args, '--port', this.port], options));
  }

  /** Starts the prompt on a terminal of its own. Ending `child` closes that terminal. */
  startInTerminal(files) {
    const cwd = folderWith({ ...files, launch: '#!/bin/sh\nexec "$NODE" "$KITT" --port "$PORT"\n' });
    chmodSync(join(cwd, 'launch'), 0o755);
    const env = { NODE: process.execPath, KITT, PORT: this.port, KITT_HISTORY: join(cwd, 'history'), TERM: 'xterm' };
    return {
      ...this.#track(startKitt([], { cwd, env, via: ['socat', '-', 'EXEC:./launch,pty,setsid,ctty,stderr'] })),
      cwd,
    };
  }

  #track(kitt) {
    this.#stations.push(kitt);
    const all = () => kitt.printed.stdout + kitt.printed.stderr;
    const type = (text) => kitt.child.stdin.write(text);
    let seen = { stdout: 0, stderr: 0 };
    /** Waits for output that came after the last such wait. */
    const says = async (pattern) => {
      const fresh = () =>
        Object.keys(seen)
          .map((stream) => kitt.printed[stream].slice(seen[stream]))
          .join('');
      await until(
        () => pattern.test(fresh()),
        () => `${pattern} in:\n${all()}`,
      );
      seen = { stdout: kitt.printed.stdout.length, stderr: kitt.printed.stderr.length };
    };
    return { ...kitt, type, says };
  }

  async close() {
    for (const { child } of this.#stations) child.kill('SIGKILL');
    this.clock.stop();
    this.#sound?.destroy();
    await this.unplug();
    rmSync(this.#folder, { recursive: true });
  }
}

export async function withWiredCar(use, options) {
  const car = new WiredCar(options);
  try {
    await car.plugIn();
    return await use(car);
  } catch (error) {
    throw Object.assign(error, { message: `${error.message}\n${car.printed}` });
  } finally {
    await car.close();
  }
}
