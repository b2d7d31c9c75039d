// The arrival signal: its banner, and its chime.

import { chime, CHIME_RATE } from '../../audio/chime.js';
import type { History } from '../../runs/history.js';
import { byId } from './dom.js';

/** Under the 10 s at a waypoint, so that the banner has gone when the car drives on. */
const BANNER_SECONDS = 8;

export function drawBanner(history: History, now: number): void {
  const latest = history.of('output', now - BANNER_SECONDS, now).findLast(({ signal }) => signal);
  const [banner, text] = [byId('signal'), latest?.text ?? ''];
  banner.hidden = !latest;
  // A screen reader announces each change.
  if (banner.textContent !== text) banner.textContent = text;
}

/** Wires the sound button, and returns what plays the chime. A browser allows sound only after a click or a key. */
export function createChime(): () => void {
  const button = byId('sound');
  let context: AudioContext | undefined;
  let isMuted = false;
  const isAllowed = (): boolean => context?.state === 'running';
  const label = (): void => {
    button.textContent = !isAllowed() ? 'Click to allow sound' : isMuted ? 'Sound is off' : 'Sound is on';
    button.classList.toggle('warning', !isAllowed());
  };
  const allow = (): void => {
    context ??= Object.assign(new AudioContext(), { onstatechange: label });
    context.resume().then(label, label);
  };
  button.addEventListener('click', () => {
    if (isAllowed()) isMuted = !isMuted;
    label();
  });
  // After the control's own handler, so that STOP never waits for the sound card to open.
  for (const type of ['click', 'keyup']) window.addEventListener(type, allow);
  label();
  button.hidden = false;

  return () => {
    // A chime that was started now would sound at the first click, long after the arrival.
    if (!context || !isAllowed() || isMuted) return;
    const samples = chime();
    const buffer = new AudioBuffer({ length: samples.length, sampleRate: CHIME_RATE });
    buffer.copyToChannel(samples, 0);
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(context.destination);
    source.start();
  };
}
