// One cell of a table: a number, a number with its unit, or a missing value.

import { InputError } from '../base/errors.js';

/** What a value in each unit is multiplied by. */
export type Units = Record<string, number>;

export const LENGTH_UNITS: Units = { '': 1, cm: 1, mm: 0.1, m: 100 };

/** A failed formula, as spreadsheets save it in any language: #DIV/0!, #WAARDE!, #¿NOMBRE?, #Н/Д, #NV or Err:502. */
const SPREADSHEET_ERROR = /^(#[¡¿]?[\p{Lu}\p{Lo}#]\P{Ll}*|\p{Lu}\p{Ll}{2,6} ?: ?5\d\d)$/u;
/** The errors that can be told from a comment in capitals, even alone on a line. */
const UNMISTAKABLE_ERROR = /^#(\S+[!?]|.\/.|NV)$/u;
const UNIT = String.raw`[mc]?m|in|ft|[mµμu]?s|sec|(?:deg|°|rad)(?:/s)?|m?g|dps|%`;
const NUMBER = new RegExp(String.raw`^([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?)\s*(${UNIT})?$`, 'i');
/** The spaces between two cells. One between a number and its unit divides nothing. */
export const SPACES = new RegExp(String.raw`(?<!\d)[ \t]+|[ \t]+(?![ \t]|(?:${UNIT})(?:\s|$))`);

export function isMissing(cell: string): boolean {
  return /^(|-|nan|n\/?a|#n\/a|null|none)$/i.test(cell) || SPREADSHEET_ERROR.test(cell);
}

/** A row that begins with a spreadsheet's error looks like a comment, but is data. */
export function isComment([first = '', ...others]: readonly string[]): boolean {
  const isValue = (cell: string): boolean => startsAsNumber(cell) || SPREADSHEET_ERROR.test(cell);
  const isRow =
    SPREADSHEET_ERROR.test(first) && (others.some(Boolean) ? others.some(isValue) : UNMISTAKABLE_ERROR.test(first));
  return first.startsWith('#') && !isRow;
}

export function startsAsNumber(cell = ''): boolean {
  return /^[-+−]?[\d.,]/.test(cell);
}

/** The unit in a cell such as `253 cm`, or an empty string. */
export function unitOfCell(cell: string): string {
  const [, , unit = ''] = NUMBER.exec(cell.replace('−', '-')) ?? [];
  return unit.toLowerCase().replace(/[µμ]/, 'u').replace('°', 'deg').replace('%', 'percent');
}

/** Leaves a unit aside. `besideCommas` says that other cells have decimal commas, beside which a point may separate thousands. */
export function parseNumber(cell: string, where: string, name: string, besideCommas: boolean): number | undefined {
  const text = cell.replace('−', '-');
  if (isMissing(text)) return undefined;
  if (/^\+?inf(inity)?$/i.test(text)) return Infinity;
  const [, digits] = NUMBER.exec(text) ?? [];
  if (digits && !(besideCommas && digits.includes('.'))) return Number(digits.replace(',', '.'));
  throw new InputError(
    `${where}: "${text.slice(0, 30)}" is not a plain number for ${name}. Use digits with one kind of decimal mark, and no thousands separators.`,
  );
}

export function splitHeader(cell: string): { name: string; unit: string } {
  const header = cell.slice(0, 100).toLowerCase().replace(/[µμ]/g, 'u');
  const found = /[([]([^)\]]*)[)\]]$|[_\s](cm|mm|m|ms|s)$/.exec(header);
  return { name: header.slice(0, found?.index).replace(/[^a-z]/g, ''), unit: (found?.[1] ?? found?.[2] ?? '').trim() };
}

export function unitFactor(path: string, header: string, units: Units, unit: string): number {
  if (Object.hasOwn(units, unit)) return units[unit]!;
  throw new InputError(
    `${path}: the unit of "${header}" is unknown: ${unit}. Use ${Object.keys(units).filter(Boolean).join(' or ')}.`,
  );
}
