import type { Variable } from './variable.js';
import type { SavedBeacon } from './sound.js';

/** Each is matched against a name in lower case, without its struct and its underscores. */
const RATE_NAMES = [/^fsr(x|ec)$/, /^(fs|sr|rate|fsample|sampl(e|ing)(rate|freq(uency)?))$/];
const BEACON_NUMBERS = {
  carrier: { name: /^(fc|fcarrier|carrier(freq(uency)?)?)$/, command: /^F(\d+)$/, least: 500 },
  bitRate: { name: /^(fb|fbit|bit(rate|freq(uency)?))$/, command: /^B(\d+)$/, least: 500 },
  repetition: { name: /^(cr|rep(etition)?(count|cnt)|repetition)$/, command: /^R(\d+)$/, least: 32 },
};

function plainName({ name }: Variable): string {
  return name.replace(/^.*\.|_/g, '').toLowerCase();
}

function numbersNamed(variables: readonly Variable[], name: RegExp): number[] {
  return variables
    .filter((variable) => name.test(plainName(variable)))
    .flatMap((variable) =>
      'text' in variable ? Number(variable.text) : variable.values.length === 1 ? variable.values[0]! : [],
    );
}

/** What the command's group matches, in every text that is such a command to the car. */
function commanded(variables: readonly Variable[], command: RegExp): string[] {
  return variables.flatMap(
    (variable) => ('text' in variable && command.exec(variable.text.replace(/\\n$/, '').trim())?.[1]) || [],
  );
}

/** A workspace that contradicts itself settles nothing. */
function agreed<Value>(values: readonly Value[]): Value | undefined {
  return new Set(values).size === 1 ? values[0] : undefined;
}

/** The course's scripts keep the rate of recording, `Fs_RX`, apart from that of playing. */
export function savedRate(variables: readonly Variable[]): number | undefined {
  const isRate = (rate: number): boolean => rate >= 4000 && rate < 1e6;
  return RATE_NAMES.map((name) => agreed(numbersNamed(variables, name).filter(isRate).map(Math.round))).find(Boolean);
}

/** From numbers such as `f_c`, or from commands such as `F10000`. */
export function savedBeacon(variables: readonly Variable[]): SavedBeacon {
  const named = variables.filter((variable) => /^(hex|beacon)?code(word|hex)?$/.test(plainName(variable)));
  const codes = [...commanded(variables, /^C0x([\da-f]{1,8})$/i), ...commanded(named, /^(?:0x)?([\da-f]{8})$/i)];
  const code = agreed(codes.map((digits) => `0x${digits.toUpperCase().padStart(8, '0')}`));
  const numbers = Object.entries(BEACON_NUMBERS).flatMap(([key, { name, command, least }]) => {
    const found = [...numbersNamed(variables, name), ...commanded(variables, command).map(Number)];
    const value = agreed(found.filter((each) => Number.isInteger(each) && each >= least && each <= 0xffff));
    return value === undefined ? [] : [[key, value] as const];
  });
  return { ...(Number(code) > 0 && { code }), ...Object.fromEntries(numbers) };
}
