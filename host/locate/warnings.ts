import { formatPoint } from '../base/geometry.js';
import { median } from '../base/numbers.js';
import { plural } from '../base/text.js';
import { nameMicrophone } from '../config/layout.js';
import type { Config } from '../config/schema.js';
import type { Pulse, Reading } from './pulse.js';

/** What was wrong with each microphone in at least half of these pulses, and which ones clipped. */
export function microphoneWarnings(pulses: readonly Pulse[], { microphones, source }: Config): string[] {
  const fixes = pulses.filter(({ ok }) => ok);
  const judged = fixes.length > 0 ? fixes : pulses;
  return microphones.flatMap((microphone, index) => {
    const name = nameMicrophone(index, microphone);
    const readings = judged.map((pulse) => pulse.microphones[index]!);
    const mostly = (...states: Reading['state'][]): boolean =>
      readings.length > 0 && readings.filter(({ state }) => states.includes(state)).length >= readings.length / 2;

    const warnings: string[] = [];
    if (mostly('silent')) {
      warnings.push(`${name} is silent. Check its channel in ${source}, or ask the lab's staff.`);
    } else if (mostly('outlier')) {
      const off = Math.round(
        median(readings.flatMap(({ state, residual = 0 }) => (state === 'outlier' ? Math.abs(residual) : []))),
      );
      warnings.push(
        `${name} disagrees with the others by ${off} cm and was left out. Check its position in ${source}, and that its channel does not lag.`,
      );
    } else if (mostly('unheard', 'outlier')) {
      warnings.push(`${name} hears no clear pulse. Check its channel in ${source}, or ask the lab's staff.`);
    }
    if (readings.some(({ clipped }) => clipped)) {
      warnings.push(`${name} is clipping, which blurs its timing. Ask the lab's staff to lower its gain.`);
    }
    return warnings;
  });
}

/** A single stray sound is not worth a warning. */
export function strangerWarnings(pulses: readonly Pulse[]): string[] {
  const places = pulses.flatMap((pulse) => (pulse.ok ? [] : (pulse.stranger ?? [])));
  const last = places.at(-1);
  return last && places.length > 1
    ? [`ignored ${plural(places.length, 'sound')} from another source, last near ${formatPoint(last)}.`]
    : [];
}
