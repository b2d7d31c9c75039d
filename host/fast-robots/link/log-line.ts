/** One value of a log line. `label` is empty where the line gives none. */
export interface Field {
  label: string;
  /** As the board printed it. */
  text: string;
  isNumber: boolean;
  /** As in `812 mm`. */
  unit?: string;
}

/** Arduino prints nan, inf and ovf for floats that it cannot show. */
const DIGITS = String.raw`[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf|ovf)`;
const UNIT = String.raw`[mµu]?s|[mc]?m|m?g|deg|dps|°?[CF]|°|%`;
const NUMBER = new RegExp(`^(${DIGITS})(${UNIT})?$`, 'i');
const LONE_UNIT = new RegExp(`^(?:${UNIT})$`);
/** A comma in the brackets of a label, as in "Speed (mm/s, raw):", splits nothing. */
const SEPARATOR = /[|;\t]|,(?![^()]*\)\s*[:=])/;

/** A part between separators. Most hold one value, but "Temp:70 at time: 81234" holds two. */
function parsePart(part: string): Field[] {
  const fields: Field[] = [];
  let words: string[] = [];
  let label: string | undefined;
  for (const [, word = '', colon] of part.matchAll(/([^\s:=]+)\s*([:=])?/g)) {
    const [, digits, unit] = NUMBER.exec(word.replace(/^[[(]|[\])]$/g, '').replace('−', '-')) ?? [];
    // The 1 of "Sensor 1: 450" belongs to the label.
    if (digits && !(colon && words.length > 0)) {
      const name = [label, ...words].join(' ').trim();
      fields.push({ label: name.replace(/^(at|and) /i, ''), text: digits, isNumber: true, ...(unit && { unit }) });
      [words, label] = [[], undefined];
    } else if (colon) {
      // In "mode:TURN yaw:12", the first label already has its value.
      if (label !== undefined && words.length > 0) fields.push({ label, text: words.join(' '), isNumber: false });
      label = label === undefined ? [...words, word].join(' ') : words.length > 0 ? word : `${label} ${word}`;
      words = [];
    } else if (LONE_UNIT.test(word) && fields.at(-1)?.isNumber && label === undefined && words.length === 0) {
      fields.at(-1)!.unit = word;
    } else {
      words.push(word);
    }
  }
  // An empty part keeps its place, or the values after it would shift by a column.
  if (words.length > 0 || fields.length === 0)
    fields.push({ label: label ?? '', text: words.join(' '), isNumber: false });
  return fields;
}

/** Whether the line has a value such as `Yaw: 20`. */
export function isLabelled(line: string): boolean {
  return /(?<![\w:])[a-z][^:=,;|\t]{0,40}[:=]\s*[-+−]?\.?\d/i.test(line);
}

/** Reads a line in any of the forms that students' sketches print, such as `81234|41.5` and `Time: 81234, Temp (F): 71.2`. */
export function parseLogLine(line: string): Field[] {
  return line
    .replace(/([:=])\t+/g, '$1')
    .replace(/[\s|;,]+$/, '')
    .split(SEPARATOR)
    .flatMap(parsePart);
}
