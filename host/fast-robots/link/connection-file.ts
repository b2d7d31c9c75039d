import { parseDocument } from 'yaml';
import * as z from 'zod';
import { InputError } from '../../base/errors.js';
import { readTextFile } from '../../base/text.js';
import { parseOrExplain } from '../../config/explain.js';

/** The student's connection.yaml. UUIDs are in lower case, without dashes. */
export interface ConnectionFile {
  address?: string;
  service: string;
  characteristics: Record<string, string> & { TX_CMD_STRING: string; RX_STRING: string };
}

const MOST_BYTES = 2 ** 20;

const uuid = z
  .string()
  .transform((text) => text.trim().toLowerCase().replaceAll('-', ''))
  .refine((text) => /^([\da-f]{4}|[\da-f]{32})$/.test(text), 'must be a UUID, as in your Arduino sketch');

const schema = z.looseObject({
  artemis_address: z.string().optional(),
  ble_service: uuid,
  characteristics: z.object({ TX_CMD_STRING: uuid, RX_STRING: uuid }).catchall(uuid),
});

/** The board prints its address without leading zeros. Anything else, such as the identifier that macOS gives, is none. */
export function normalAddress(text = ''): string | undefined {
  const parts = text.trim().toLowerCase().split(/[:-]/);
  const isAddress = parts.length === 6 && parts.every((part) => /^[\da-f]{1,2}$/.test(part));
  return isAddress ? parts.map((part) => part.padStart(2, '0')).join(':') : undefined;
}

export function readConnectionFile(path: string): ConnectionFile {
  // Text that is pasted from the course's pages may hold no-break spaces.
  const text = readTextFile(path, MOST_BYTES).replace(/\r\n?/g, '\n').replaceAll('\u00a0', ' ');
  // The failsafe schema leaves every value as text, also one that has only digits. As in Python, the last of a key counts.
  const document = parseDocument(text, { schema: 'failsafe', uniqueKeys: false, logLevel: 'error' });
  const [error] = document.errors;
  const line = error?.linePos?.[0].line ?? 1;
  if (error)
    throw new InputError(
      `${path} is not valid YAML at line ${line}: "${text.split('\n')[line - 1]?.trim().slice(0, 40)}". Check the quotes, the space after the colon, and that it is indented with spaces.`,
    );
  const fail = (problem: string): Error =>
    new InputError(`${path}: ${problem} Compare it with the course's connection.yaml.`);
  let value: unknown;
  try {
    value = document.toJS();
  } catch {
    throw fail('a value starts with * but names nothing.');
  }
  const { artemis_address, ble_service, characteristics } = parseOrExplain(schema, value ?? {}, fail);
  return { address: normalAddress(artemis_address), service: ble_service, characteristics };
}
