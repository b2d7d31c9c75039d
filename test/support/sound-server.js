import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram, needs } from './needs.js';
import { until } from './until.js';
import { hasSocat } from './wired.js';

const MAP = 'front-left,front-right,rear-left,rear-right,front-center';

function hasLibrary() {
  try {
    return Boolean(createRequire(import.meta.url).resolve('naudiodon'));
  } catch {
    return false;
  }
}

export const hasSoundServer = hasSocat && ['pulseaudio', 'pacat'].every(findProgram) && hasLibrary();

export function withPulseAudio(test) {
  return needs(test, hasSoundServer, 'it needs Linux, socat, PulseAudio and naudiodon');
}

/** A private PulseAudio server, which `env` shows to naudiodon as a five-channel card named mics5. */
export async function withSoundServer(use) {
  const home = mkdtempSync(join(tmpdir(), 'kitt-pulse-'));
  const [socket, alsa] = ['socket', 'alsa.conf'].map((name) => join(home, name));
  // PortAudio can abort without a hardware entry.
  writeFileSync(alsa, 'pcm.mics5 { type pulse; device "m.monitor" }\npcm.unopenable { type hw; card 31 }\n');
  const env = { HOME: home, XDG_RUNTIME_DIR: home, PULSE_SERVER: `unix:${socket}`, ALSA_CONFIG_PATH: alsa };
  const children = [];
  const start = (program, args) => {
    children.push(spawn(program, args, { env: { ...process.env, ...env }, stdio: ['pipe', 'ignore', 'ignore'] }));
    return children.at(-1);
  };
  const modules = [
    `module-native-protocol-unix socket=${socket} auth-anonymous=1`,
    `module-null-sink sink_name=m format=float32le rate=48000 channels=5 channel_map=${MAP} norewinds=1`,
  ];
  const play = (samples, times) => {
    const { stdin } = start('pacat', [
      '-p',
      '-d',
      'm',
      '--raw',
      '--format=float32le',
      '--rate=48000',
      '--channels=5',
      `--channel-map=${MAP}`,
    ]);
    stdin.on('error', () => undefined);
    for (let count = 0; count < times; count++) stdin.write(Buffer.from(samples.buffer));
  };
  try {
    start('pulseaudio', [
      '-n',
      '--daemonize=no',
      '--exit-idle-time=-1',
      '--disable-shm',
      ...modules.toReversed().flatMap((module) => ['-L', module]),
    ]);
    await until(() => existsSync(socket));
    return await use({ env, play });
  } finally {
    for (const child of children) child.kill('SIGKILL');
    rmSync(home, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** The id of the child of `parent` that runs the named module. */
export function childRunning(parent, module) {
  const ids = execFileSync('ps', ['-o', 'pid=,args=', '-ww', '--ppid', String(parent.pid)], { encoding: 'utf8' }).split(
    '\n',
  );
  return Number.parseInt(ids.find((line) => line.includes(module)));
}
