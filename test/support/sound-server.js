import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram, needs } from './needs.js';
import { until } from './until.js';
import { hasSocat } from './wired.js';

const MAP = 'front-left,front-right,rear-left,rear-right,front-center';

function isCompiled() {
  try {
    return Boolean(createRequire(import.meta.url).resolve('naudiodon/build/Release/naudiodon.node'));
  } catch {
    return false;
  }
}

export const hasNaudiodon = isCompiled();
export const hasSoundServer = hasSocat && ['pulseaudio', 'pacat'].every(findProgram);

export function withPulseAudio(test) {
  return needs(test, hasSoundServer, 'it needs Linux, socat and PulseAudio');
}

/** A private PulseAudio server with one device, which `module` makes. `env` leads programs to it. */
export async function withPulseModule(module, use) {
  const home = mkdtempSync(join(tmpdir(), 'kitt-pulse-'));
  const socket = join(home, 'socket');
  const env = { HOME: home, XDG_RUNTIME_DIR: home, PULSE_SERVER: `unix:${socket}` };
  const children = [];
  const start = (program, args) => {
    children.push(spawn(program, args, { env: { ...process.env, ...env }, stdio: ['pipe', 'ignore', 'ignore'] }));
    return children.at(-1);
  };
  // The socket comes last, so the device is there once it exists.
  const modules = ['-L', module, '-L', `module-native-protocol-unix socket=${socket} auth-anonymous=1`];
  try {
    start('pulseaudio', ['-n', '--daemonize=no', '--exit-idle-time=-1', '--disable-shm', ...modules]);
    await until(() => existsSync(socket));
    return await use({ env, start });
  } finally {
    for (const child of children) child.kill('SIGKILL');
    rmSync(home, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** `env` shows PortAudio a five-channel card named mics5, which hears what is given to `play`. */
export function withSoundServer(use) {
  const sink = `module-null-sink sink_name=m format=float32le rate=48000 channels=5 channel_map=${MAP} norewinds=1`;
  return withPulseModule(sink, ({ env, start }) => {
    const alsa = join(env.HOME, 'alsa.conf');
    // PortAudio can abort without a hardware entry.
    writeFileSync(alsa, 'pcm.mics5 { type pulse; device "m.monitor" }\npcm.unopenable { type hw; card 31 }\n');
    const play = (samples, times) => {
      const format = ['--raw', '--format=float32le', '--rate=48000', '--channels=5', `--channel-map=${MAP}`];
      const { stdin } = start('pacat', ['-p', '-d', 'm', ...format]);
      stdin.on('error', () => undefined);
      for (let count = 0; count < times; count++) stdin.write(Buffer.from(samples.buffer));
    };
    return use({ env: { ...env, ALSA_CONFIG_PATH: alsa }, play });
  });
}

/** `env` leads programs to mono speakers at 48 kHz. `heard` gives all that they have played, as 16-bit samples. */
export function withSpeakers(use) {
  return withPulseModule('module-null-sink format=s16le rate=48000 channels=1 norewinds=1', async ({ env, start }) => {
    const path = join(env.HOME, 'heard');
    const heard = () => readFileSync(path);
    const format = ['--raw', '--format=s16le', '--rate=48000', '--channels=1'];
    start('parec', ['-d', 'null.monitor', '--latency-msec=20', ...format, path]);
    await until(() => existsSync(path) && heard().length > 0);
    return use({ env, heard });
  });
}

/** The id of the child of `parent` that runs the named module. */
export function childRunning(parent, module) {
  const ids = execFileSync('ps', ['-o', 'pid=,args=', '-ww', '--ppid', String(parent.pid)], { encoding: 'utf8' }).split(
    '\n',
  );
  return Number.parseInt(ids.find((line) => line.includes(module)));
}
