import { range } from 'd3-array';
import { InputError } from '../base/errors.js';
import { minBy } from '../base/numbers.js';
import { readTextFile } from '../base/text.js';
import { isComment, isMissing } from './cells.js';
import { stepsOf } from './clock-column.js';
import { splitNumber } from './recording-name.js';
import { NoSoundError } from './sound.js';
import { findDelimiter, findHeader, type Line, splitLine } from './table.js';
import { checkSize, type Contents, FEWEST_FRAMES, fromTracks, MOST_TRACKS, noSound, type Track } from './tracks.js';

const MOST_BYTES = 128 * 2 ** 20;
const MOST_LINES = 5e6;
/** Titles, headers and closing remarks are looked for within this many lines of either end. */
const MARGIN_LINES = 50;
/** MATLAB's comments begin with %. */
const COMMENT_MARK = /^\s*[#%]/;
const STATED_RATE = /\b(?:fs|rate|sample_?rate)\b[^\d\n]{1,10}(\d{5,6})(?!\d)/i;

/** A line is split only when its turn comes, since there may be millions. */
interface RawLine {
  number: number;
  text: string;
}

/** Samples as text, with a column or a row per microphone. Python's brackets may stand around them. */
export function readSampleText(path: string): Contents {
  const text = readTextFile(path, MOST_BYTES);
  const all = text.split(/\r\n?|\n|\], ?\[/, MOST_LINES + 1);
  if (all.length > MOST_LINES)
    throw new InputError(`${path} has over ${MOST_LINES / 1e6} million lines. Save a part, or a WAV file.`);
  // Lines times the cells of the middle line estimates the size, so that too large a table is refused before it is parsed.
  if (all.length > FEWEST_FRAMES)
    checkSize(path, all.length * (all[all.length >> 1]!.slice(0, 2000).match(/\d[^\s,;|]*/g)?.length ?? 0));
  const lines: RawLine[] = [];
  all.forEach((line, index) => {
    if (/[^\s,;|"[\]]/.test(line)) lines.push({ number: index + 1, text: line });
  });
  if (lines.length === 0) throw new NoSoundError(`${path} is empty. Record it again.`);

  const contents = new SampleTable(path, lines).read();
  if (hasThousandsMarks(contents.takes.flat()))
    throw new InputError(`${path} seems to have thousands separators, as in 1.591 for 1591. Save it without them.`);
  const [, rate] = STATED_RATE.exec(text.slice(0, 1000)) ?? [];
  return { ...contents, rate: rate ? Number(rate) : contents.rate };
}

/** 1.591 may mean 1591. That shows as a mix of whole numbers and fractions, with no fraction between −1 and 1. */
function hasThousandsMarks(tracks: readonly Track[]): boolean {
  let [fractions, samples] = [0, 0];
  for (const track of tracks) {
    samples += track.length;
    for (const value of track) {
      if (!(value % 1)) continue;
      if (Math.abs(value) < 1 || Math.abs(value) > 2 ** 15 / 1000) return false;
      fractions++;
    }
  }
  return fractions > 0 && fractions < 0.9 * samples;
}

class SampleTable {
  readonly #path: string;
  readonly #lines: RawLine[];
  /** A line that holds samples, whatever else the file holds. */
  readonly #typical: RawLine;
  readonly #delimiter: string;
  /** As in `"0,5","0,7"`. */
  readonly #quotesGuardCommas: boolean;
  readonly #decimalCommas: boolean;

  constructor(path: string, lines: RawLine[]) {
    this.#path = path;
    this.#lines = lines;
    const isLong =
      lines.length > MOST_TRACKS + MARGIN_LINES || lines.every(({ text }) => text.length < 2 * FEWEST_FRAMES);
    const middle = lines.length >> 1;
    this.#typical = isLong ? lines[middle]! : minBy(lines, ({ text }) => -text.length)!;
    const sample = (isLong ? lines.slice(middle, middle + MARGIN_LINES / 2) : [this.#typical])
      .map(({ text }) => text.slice(0, 2000).trim())
      .join('\n');
    this.#quotesGuardCommas = /"-?\d+,\d/.test(sample);
    const delimiter = findDelimiter(this.#bare(sample), 2);
    // Even a single column is split at spaces, since a remark may follow a sample.
    const isSpaced = delimiter === undefined || (delimiter === ',' && this.#areDecimalCommas(sample));
    this.#delimiter = isSpaced ? ' ' : delimiter;
    this.#decimalCommas = /\d,\d/.test(sample) && this.#delimiter !== ',';
  }

  /** Without brackets and quotes, which may stand around a whole row, and with plain spaces. */
  #bare(text: string): string {
    const divided = this.#quotesGuardCommas ? text.replace(/,(?=")|(?<="),/g, ';') : text;
    return divided.replace(/["[\]]/g, '').replaceAll('\u00a0', ' ');
  }

  /** No whole sample is written as 007, so a comma before such digits is a decimal one. */
  #areDecimalCommas(sample: string): boolean {
    const looksSo = !sample.includes('.') && /,0\d|\d,\d+ +-?\d+,\d/.test(sample);
    if (!looksSo && !this.#quotesGuardCommas) return false;
    if (/,\d+(e[-+]?\d+)?,/i.test(sample))
      throw new InputError(`${this.#path} has decimal commas between commas. Separate the cells by semicolons.`);
    return true;
  }

  read(): Contents {
    return this.#cells(this.#typical.text).length >= FEWEST_FRAMES ? this.#byRow() : this.#byColumn();
  }

  #cells(text: string): string[] {
    const cells = splitLine(this.#bare(text), this.#delimiter, MOST_LINES + 1);
    if (cells.length > MOST_LINES)
      throw new InputError(
        `${this.#path} has a row of over ${MOST_LINES / 1e6} million cells. Save a part, or a WAV file.`,
      );
    return cells;
  }

  /** Alone in a table of several columns, even `#TODO!` is a comment. */
  #isComment(line: RawLine, width: number): boolean {
    if (!COMMENT_MARK.test(line.text)) return false;
    const cells = this.#cells(line.text).map((cell) => cell.trim());
    return cells[0]!.startsWith('%') || isComment(cells) || (width > 1 && cells.length === 1);
  }

  /** NaN for a missing sample, and undefined for text. */
  #number(cell = ''): number | undefined {
    // Beside decimal commas, a point may well separate thousands.
    if (this.#decimalCommas && cell.includes('.')) return undefined;
    const plain = this.#decimalCommas ? cell.replace(',', '.') : cell;
    const quick = Number(plain);
    if (quick || plain === '0') return quick;
    const bare = plain.replace(/["']/g, '').replace('−', '-').trim();
    if (isMissing(bare) || /^[-+]?inf(inity)?$/i.test(bare)) return NaN;
    return Number.isNaN(Number(bare)) ? undefined : Number(bare);
  }

  #sample(line: RawLine, cell: string | undefined): number {
    const value = this.#number(cell);
    if (value !== undefined) return value;
    throw new InputError(
      `${this.#path}, line ${line.number}: "${cell?.trim().slice(0, 30)}" is not a plain number. Use digits with one kind of decimal mark, and no units or thousands separators.`,
    );
  }

  #uneven(line: RawLine, count: number, expected: number): InputError {
    return new InputError(
      `${this.#path}, line ${line.number}: there are ${count} cells, and ${expected} in other lines. Save it again, with equally many samples of each microphone.`,
    );
  }

  #byRow(): Contents {
    if (this.#lines.length > MOST_TRACKS + MARGIN_LINES) throw noSound(this.#path);
    const tracks: Track[] = [];
    const headers: string[] = [];
    for (const line of this.#lines) {
      const cells = this.#cells(line.text);
      while (cells.at(-1)?.trim() === '') cells.pop();
      // A title, or a header above each sample.
      if (cells.length < FEWEST_FRAMES || cells.slice(1, 4).every((cell) => this.#number(cell) === undefined)) continue;
      checkSize(this.#path, cells.length * (tracks.length + 1));
      const hasHeader = this.#number(cells[0]) === undefined;
      headers.push(hasHeader ? cells[0]!.trim() : '');
      // A row's label becomes a missing sample, so that the row stays aligned with one whose first cell is empty.
      const track = new Float64Array(cells.length).fill(NaN);
      for (let index = Number(hasHeader); index < cells.length; index++)
        track[index] = this.#sample(line, cells[index]);
      if (tracks[0] && Math.abs(tracks[0].length - track.length) > 1)
        throw this.#uneven(line, track.length, tracks[0].length);
      tracks.push(track);
    }
    if (tracks.length > MOST_TRACKS) throw noSound(this.#path);
    return fromTracks(this.#path, tracks, headers);
  }

  /** It may be a comment, as NumPy writes it. Only labels with a number matter, since they give the microphones' order. */
  #headerAmong(lines: readonly RawLine[], width: number): Line | undefined {
    const fitting = lines
      .map(({ number, text }) => ({ line: number, cells: this.#cells(text.replace(COMMENT_MARK, '')) }))
      .filter(({ cells }) => cells.length === width);
    return findHeader(fitting, (label) => splitNumber(label) !== undefined);
  }

  #byColumn(): Contents {
    const lines = this.#lines;
    if (lines.length < FEWEST_FRAMES) throw noSound(this.#path);
    const probes = lines.slice(lines.length >> 1, (lines.length >> 1) + 9).map((line) => this.#cells(line.text));
    const width = probes.map(({ length }) => length).sort((a, b) => a - b)[probes.length >> 1]!;
    const isNumber = (cell: string): boolean => Number.isFinite(this.#number(cell));
    // A dead microphone may be NaN throughout, and must keep its place. Remarks and empty columns have none.
    const isSample = (cell = ''): boolean => cell.trim() !== '' && this.#number(cell) !== undefined;
    const places = range(width).filter(
      (place) => probes.filter((cells) => isSample(cells[place])).length > probes.length / 2,
    );
    // Sound with the other decimal mark is refused, or the next microphone would get its channel. Times only rise.
    const falls = (place: number): boolean => stepsOf(probes.map((cells) => +cells[place]!)).some((step) => step < 0);
    for (const place of range(width))
      if (this.#decimalCommas && !places.includes(place) && falls(place))
        this.#sample(lines[lines.length >> 1]!, probes[0]![place]);
    const isWhole = (line: RawLine): boolean => {
      const cells = this.#cells(line.text);
      return !this.#isComment(line, width) && places.every((place) => isSample(cells[place])) && cells.some(isNumber);
    };
    const first = lines.slice(0, MARGIN_LINES).findIndex(isWhole);
    const afterLast = lines.slice(-MARGIN_LINES).reverse().findIndex(isWhole);
    if (places.length > MOST_TRACKS || first < 0 || places.length === 0) throw noSound(this.#path);

    const above = lines.slice(0, first).reverse();
    const header = this.#headerAmong(above, width);
    // Files that were joined repeat their header, or the row of units under it.
    const repeated = [above.find(({ number }) => number === header?.line)?.text, above[0]?.text];
    const body = lines
      .slice(first, lines.length - Math.max(0, afterLast))
      .filter((line) => !this.#isComment(line, width) && !repeated.includes(line.text));
    checkSize(this.#path, body.length * places.length);
    const tracks = places.map(() => new Float64Array(body.length));
    body.forEach((line, frame) => {
      const cells = this.#cells(line.text);
      if (cells.length <= places.at(-1)! || (cells.length > width && cells.slice(width).some(isNumber)))
        throw this.#uneven(line, cells.length, width);
      places.forEach((place, index) => (tracks[index]![frame] = this.#sample(line, cells[place])));
    });
    const names = places.map((place) => header?.cells[place]!.trim().toLowerCase() ?? '');
    return fromTracks(this.#path, tracks, names);
  }
}
