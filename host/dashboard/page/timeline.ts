import { byId } from './dom.js';

/** The slider of a replay. Returns what gives the time that it shows. */
export function createTimeline({ start, end }: { start: number; end: number }): () => number {
  const [slider, button] = [byId<HTMLInputElement>('time'), byId('play')];
  const length = end - start;
  Object.assign(slider, { min: 0, max: Math.ceil(length * 20) / 20 });
  slider.value = slider.max;
  /** While playing: the page's time, in seconds, at which the run began. */
  let origin: number | undefined;
  const setPlaying = (playing: boolean): void => {
    origin = playing ? performance.now() / 1000 - (slider.valueAsNumber % Number(slider.max)) : undefined;
    button.textContent = playing ? 'Pause' : 'Play';
  };
  button.onclick = () => setPlaying(origin === undefined);
  slider.oninput = () => setPlaying(false);

  return () => {
    if (origin !== undefined) {
      slider.valueAsNumber = performance.now() / 1000 - origin;
      if (slider.value === slider.max) setPlaying(false);
    }
    byId('clock').textContent = `${slider.valueAsNumber.toFixed(1)} s`;
    return start + slider.valueAsNumber;
  };
}
