import type { BeaconSettings, Query } from './protocol.js';

/** In cm, as the car says them: 0 is a failed reading, and 999 or more means nothing in range. */
export interface Distances {
  left: number;
  right: number;
}

export interface Status extends Distances {
  beacon: BeaconSettings & { on: boolean };
  motor: number;
  steering: number;
  /** In volts. */
  battery: number;
}

export interface Answers {
  status: Status;
  distances: Distances;
  battery: number;
  version: string;
}

export type Reply = { [Kind in Query]: { kind: Kind; value: Answers[Kind]; text: string } }[Query];

const END = '\x04';
const LONGEST_REPLY = 4096;
/** A number must end cleanly, or noise inside it would leave its first digits as the value. */
const NUMBER = String.raw`[ \t:]*(-?\d+(?:\.\d*)?(?:e[-+]?\d+)?|inf)`;
const ENDS = String.raw`(?=[ \t]*(?:[\r\n]|$))`;
const VOLTS = String.raw`${NUMBER}[ \t]*(?:m?V)?${ENDS}`;

const pattern = (source: string): RegExp => new RegExp(source, 'gi');
const DISTANCES = pattern(String.raw`USL${NUMBER}\s+USR${NUMBER}${ENDS}`);
const BATTERY = pattern(`VBATT${VOLTS}`);
const STATUS = pattern(
  [
    String.raw`Audio Beacon:\s*(on|off)`,
    String.raw`c:\s*(?:0x)?[ ]*([0-9a-f]{1,8})${ENDS}`,
    ...['f_c', 'f_b', 'c_r', String.raw`(?:PWM:[\s*]*)?Dir\.?`, String.raw`Mot\.?`].map(
      (label) => label + NUMBER + ENDS,
    ),
    String.raw`(?:Sensors:[\s*]*)?Dist\.?\s*L${NUMBER}\s+R${NUMBER}${ENDS}`,
    `V_batt${VOLTS}`,
  ].join(String.raw`[\s*]*`),
);
/** Pieces of the other replies, which a damaged one still shows. */
const NOT_A_VERSION = /US[LR]\s*\d|V_?BATT|Audio Beacon|f_c:|Mot\./i;

function number(text: string | undefined): number {
  return text?.toLowerCase() === 'inf' ? Infinity : Number(text);
}

function volts(text: string | undefined): number {
  const value = number(text);
  return value > 1000 ? value / 1000 : value;
}

/** `matchAll` would copy the pattern for every reply. */
function lastMatch(expression: RegExp, text: string): RegExpExecArray | undefined {
  let last: RegExpExecArray | undefined;
  for (let match; (match = expression.exec(text));) last = match;
  return last;
}

/** Reads the last whole reply in `text`, whatever noise lies around it. Undefined for a damaged one. */
function parseReply(text: string): Reply | undefined {
  const [status, distances, battery] = [STATUS, DISTANCES, BATTERY].map((each) => lastMatch(each, text));
  const last = Math.max(...[status, distances, battery].map((match) => match?.index ?? -1));
  if (distances?.index === last)
    return { kind: 'distances', text, value: { left: number(distances[1]), right: number(distances[2]) } };
  if (battery?.index === last) return { kind: 'battery', text, value: volts(battery[1]) };
  if (!status) {
    const value = text.replace(/[^\x20-\x7e\n]/g, '').trim();
    return value === '' || NOT_A_VERSION.test(text) ? undefined : { kind: 'version', text, value };
  }
  const at = (group: number): number => number(status[group]);
  const on = status[1]?.toLowerCase() === 'on';
  const beacon = { on, code: Number.parseInt(status[2] ?? '', 16), carrier: at(3), bitRate: at(4), repetition: at(5) };
  return {
    kind: 'status',
    text,
    value: { beacon, steering: at(6), motor: at(7), left: at(8), right: at(9), battery: volts(status[10]) },
  };
}

/** Puts replies together from fragments of any size. */
export class ReplyReader {
  #pending = '';

  push(bytes: Uint8Array): Reply[] {
    const frames = (this.#pending + Buffer.from(bytes).toString('latin1'))
      .split(END)
      .map((frame) => frame.slice(-LONGEST_REPLY));
    this.#pending = frames.pop() ?? '';
    return frames.flatMap((frame) => parseReply(frame) ?? []);
  }
}
