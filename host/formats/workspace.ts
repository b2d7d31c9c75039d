import { InputError } from '../base/errors.js';
import { sum } from '../base/numbers.js';
import { axisStep } from './clock-column.js';
import { countsUp, groupByNumber, labelOf } from './recording-name.js';
import { NoSoundError } from './sound.js';
import {
  checkSize,
  type Contents,
  fromTracks,
  joinTakes,
  layoutOf,
  MOST_TRACKS,
  noSound,
  splitArray,
} from './tracks.js';
import type { NumericVariable, Variable } from './variable.js';
import { savedBeacon, savedRate } from './workspace-settings.js';

/** One array, a vector per microphone, or a cell with an array per take. */
interface Candidate {
  name: string;
  parts: NumericVariable[];
  channels: number;
  perMicrophone: boolean;
}

const MOST_LISTED = 8;

/** The recording among a file's variables, with the settings saved beside it. `howToChoose` words the choice of a variable. */
export function readWorkspace(
  path: string,
  variables: readonly Variable[],
  channels: number,
  chosen: string | undefined,
  howToChoose: (variable: string) => string,
): Contents {
  const all = candidatesIn(variables, channels);
  if (all.length === 0) throw noSound(path);
  const meant = chosen === undefined ? likeliest(all, channels) : candidatesNamed(chosen, variables, all, channels);
  if (meant.length === 0) throw new InputError(`${path} has no recording called ${chosen}. Choose from ${list(all)}.`);
  const { name, parts, perMicrophone } = meant[0]!;
  // Several arrays with too few channels are more likely a log, which a search through a folder passes over.
  const Refusal = meant[0]!.channels < channels ? NoSoundError : InputError;
  if (meant.length > 1)
    throw new Refusal(
      `${path} holds several variables that could be the recording: ${list(meant)}. Choose one ${howToChoose(name)}.`,
    );

  const vectors = parts.map(({ values }) => values);
  checkSize(path, sum(vectors.map(({ length }) => length)));
  const contents = perMicrophone
    ? fromTracks(path, vectors)
    : joinTakes(parts.map((part) => splitArray(path, part, channels)));
  return { ...contents, rate: savedRate(variables) ?? contents.rate, beacon: savedBeacon(variables) };
}

function candidatesIn(variables: readonly Variable[], wanted: number): Candidate[] {
  const arrays = variables.flatMap((variable): Candidate | [] => {
    if ('text' in variable) return [];
    const layout = layoutOf(variable, wanted);
    if (!layout || axisStep(variable.values) !== undefined) return [];
    return { name: variable.name, parts: [variable], channels: layout.tracks.size, perMicrophone: false };
  });
  return groupByNumber(arrays, ({ name }) => name).flatMap((group) => {
    const [names, parts] = [group.map(({ name }) => name), group.flatMap((each) => each.parts)];
    const { channels } = group[0]!;
    if (group.length === 1 || !countsUp(names) || group.some((each) => each.channels !== channels)) return group;
    const name = labelOf(names);
    const isEven = parts.every(({ values }) => values.length === parts[0]!.values.length);
    if (channels === 1)
      return isEven && group.length <= MOST_TRACKS
        ? { name, parts, channels: group.length, perMicrophone: true }
        : group;
    return /[({]\*/.test(name) ? { name, parts, channels, perMicrophone: false } : group;
  });
}

/** Those with enough microphones, if there are any. MATLAB's `ans` is a leftover. */
function likeliest(all: readonly Candidate[], channels: number): readonly Candidate[] {
  const tests: ((candidate: Candidate) => boolean)[] = [
    (candidate) => candidate.channels >= channels,
    ({ name }) => name !== 'ans',
    ({ perMicrophone }) => !perMicrophone,
  ];
  return tests.reduce((left, test) => (left.some(test) ? left.filter(test) : left), all);
}

/** By the name in our own list, or by that of a variable, or of the struct or cell around it. */
function candidatesNamed(
  chosen: string,
  variables: readonly Variable[],
  all: readonly Candidate[],
  channels: number,
): readonly Candidate[] {
  const listed = all.filter(({ name }) => name === chosen);
  const within = variables.filter(
    ({ name }) => name.startsWith(chosen) && /^($|[.({])/.test(name.slice(chosen.length)),
  );
  return listed.length > 0 ? listed : likeliest(candidatesIn(within, channels), channels);
}

function list(candidates: readonly Candidate[]): string {
  const shown = candidates.slice(0, MOST_LISTED).map(({ name, parts }) => `${name} (${parts[0]!.shape.join(' × ')})`);
  return shown.join(', ') + (candidates.length > MOST_LISTED ? ` and ${candidates.length - MOST_LISTED} more` : '');
}
