import { InputError } from '../base/errors.js';
import { minBy } from '../base/numbers.js';
import { readTextFile } from '../base/text.js';
import { isComment as isCommentRow, isMissing } from './cells.js';
import { NoSoundError } from './sound.js';
import { checkSize, type Contents, FEWEST_FRAMES, fromTracks, MOST_TRACKS, noSound, type Track } from './tracks.js';

const MOST_BYTES = 128 * 2 ** 20;
const MOST_LINES = 5e6;
/** Titles, headers and closing remarks are looked for within this many lines of either end. */
const MARGIN_LINES = 50;
const STATED_RATE = /\b(?:fs|rate|sample_?rate)\b[^\d\n]{1,10}(\d{5,6})(?!\d)/i;

interface Line {
  number: number;
  text: string;
}

/** MATLAB's comments begin with %. */
function isComment({ text }: Line): boolean {
  return (
    /^\s*[#%]/.test(text) &&
    isCommentRow(
      text
        .trim()
        .replace(/^%/, '# ')
        .split(/[\s,;|]+/, MOST_TRACKS),
    )
  );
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
  const lines: Line[] = [];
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
  readonly #lines: Line[];
  /** A line that holds samples, whatever else the file holds. */
  readonly #typical: Line;
  readonly #delimiter: string | RegExp;
  readonly #decimalCommas: boolean;

  constructor(path: string, lines: Line[]) {
    this.#path = path;
    this.#lines = lines;
    const isLong =
      lines.length > MOST_TRACKS + MARGIN_LINES || lines.every(({ text }) => text.length < 2 * FEWEST_FRAMES);
    const middle = lines.length >> 1;
    this.#typical = isLong ? lines[middle]! : minBy(lines, ({ text }) => -text.length)!;
    const sample = (isLong ? lines.slice(middle, middle + MARGIN_LINES / 2) : [this.#typical])
      .map(({ text }) => text.slice(0, 2000).trim())
      .join('\n');
    const marked = [';', '\t', '|'].find((mark) => this.#typical.text.trim().includes(mark));
    this.#delimiter = marked ?? this.#commaOrSpace(sample);
    this.#decimalCommas = /\d,\d/.test(sample) && this.#delimiter !== ',';
  }

  #commaOrSpace(sample: string): string | RegExp {
    if (/"-?\d+,\d/.test(sample)) return /,(?=")|(?<="),/;
    // No whole number is written as 007, so a comma before such digits is a decimal one.
    const hasDecimalCommas = !sample.includes('.') && /,0\d|\d,\d+ +-?\d+,\d/.test(sample);
    if (hasDecimalCommas && /,\d+(e[-+]?\d+)?,/i.test(sample))
      throw new InputError(`${this.#path} has decimal commas between commas. Separate the cells by semicolons.`);
    return sample.includes(',') && !hasDecimalCommas ? ',' : /\s+/;
  }

  read(): Contents {
    return this.#cells(this.#typical).length >= FEWEST_FRAMES ? this.#byRow() : this.#byColumn();
  }

  #cells(line: Line): string[] {
    const bare = (isComment(line) ? line.text.trimStart().slice(1) : line.text).replace(/[[\]]/g, '');
    const cells = (typeof this.#delimiter === 'string' ? bare : bare.trim()).split(this.#delimiter, MOST_LINES + 1);
    if (cells.length > MOST_LINES)
      throw new InputError(
        `${this.#path} has a row of over ${MOST_LINES / 1e6} million cells. Save a part, or a WAV file.`,
      );
    return cells;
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

  #sample(line: Line, cell: string | undefined): number {
    const value = this.#number(cell);
    if (value !== undefined) return value;
    throw new InputError(
      `${this.#path}, line ${line.number}: "${cell?.trim().slice(0, 30)}" is not a plain number. Use digits with one kind of decimal mark, and no units or thousands separators.`,
    );
  }

  #uneven(line: Line, count: number, expected: number): InputError {
    return new InputError(
      `${this.#path}, line ${line.number}: there are ${count} cells, and ${expected} in other lines. Save it again, with equally many samples of each microphone.`,
    );
  }

  #byRow(): Contents {
    if (this.#lines.length > MOST_TRACKS + MARGIN_LINES) throw noSound(this.#path);
    const tracks: Track[] = [];
    const headers: string[] = [];
    for (const line of this.#lines) {
      const cells = this.#cells(line);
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

  #byColumn(): Contents {
    const lines = this.#lines;
    if (lines.length < FEWEST_FRAMES) throw noSound(this.#path);
    const probes = lines.slice(lines.length >> 1, (lines.length >> 1) + 9).map((line) => this.#cells(line));
    const width = probes.map(({ length }) => length).sort((a, b) => a - b)[probes.length >> 1]!;
    const isNumber = (cell: string | undefined): boolean => Number.isFinite(this.#number(cell));
    // A dead microphone may be NaN throughout, and must keep its place. Remarks and empty columns have none.
    const isSample = (cell = ''): boolean => cell.trim() !== '' && this.#number(cell) !== undefined;
    const places = Array.from({ length: width }, (_, place) => place).filter(
      (place) => probes.filter((cells) => isSample(cells[place])).length > probes.length / 2,
    );
    const isWhole = (line: Line): boolean => {
      const cells = this.#cells(line);
      return !isComment(line) && places.every((place) => isSample(cells[place])) && cells.some(isNumber);
    };
    const first = lines.slice(0, MARGIN_LINES).findIndex(isWhole);
    const afterLast = lines.slice(-MARGIN_LINES).reverse().findIndex(isWhole);
    if (places.length > MOST_TRACKS || first < 0 || places.length === 0) throw noSound(this.#path);

    const header = lines[first - 1];
    // Alone in a table of several columns, even `#TODO!` is a comment.
    const isRemark = (line: Line): boolean => isComment(line) || (width > 1 && /^\s*#[^\s,;|]*$/.test(line.text));
    const body = lines
      .slice(first, lines.length - Math.max(0, afterLast))
      .filter((line) => !isRemark(line) && line.text !== header?.text);
    checkSize(this.#path, body.length * places.length);
    const tracks = places.map(() => new Float64Array(body.length));
    body.forEach((line, frame) => {
      const cells = this.#cells(line);
      if (cells.length <= places.at(-1)! || (cells.length > width && cells.slice(width).some(isNumber)))
        throw this.#uneven(line, cells.length, width);
      places.forEach((place, index) => (tracks[index]![frame] = this.#sample(line, cells[place])));
    });
    const headers = header ? this.#cells(header) : [];
    const names = places.map((place) => headers[place]?.replaceAll('"', '').trim().toLowerCase() ?? '');
    return fromTracks(this.#path, tracks, headers.length === width ? names : []);
  }
}
