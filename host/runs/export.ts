import { join } from 'node:path';
import { McapWriter, TempBuffer } from '@mcap/core';
import * as z from 'zod';
import { writeOutput } from '../base/output-file.js';
import { toCsv } from '../formats/csv-writer.js';
import type { Run } from './reader.js';
import { RECORDS, type RecordType, type RunRecord } from './records.js';

type Row = Record<string, unknown>;

/** Envelopes are pictures rather than figures, and `end` holds nothing. */
const TYPES = (Object.keys(RECORDS) as RecordType[]).filter((type) => type !== 'responses' && type !== 'end');

/** Nested values get columns such as `microphones.1.level`. */
function flatten(value: unknown, path: string[] = []): [string, unknown][] {
  if (typeof value !== 'object' || value === null) return [[path.join('.'), value]];
  return Object.entries(value).flatMap(([key, inner]) =>
    flatten(inner, [...path, Array.isArray(value) ? String(Number(key) + 1) : key]),
  );
}

function rowsOf(record: RunRecord): Row[] {
  const { t } = record;
  if (record.type === 'plan')
    return record.legs.flatMap(({ direction, points }, leg) =>
      points.map((point) => ({ t, leg: leg + 1, direction, ...point })),
    );
  if (record.type === 'obstacles') return record.list.map((obstacle) => ({ t, ...obstacle }));
  return [Object.fromEntries(flatten(record).filter(([key]) => key !== 'type'))];
}

/** One file per type of record. Returns their paths. */
export function exportCsv({ history }: Run, folder: string): string[] {
  return TYPES.flatMap((type) => {
    const rows = history.of(type).flatMap(rowsOf);
    return rows.length > 0 ? writeOutput(join(folder, `${type}.csv`), toCsv(rows)) : [];
  });
}

/** An indexed MCAP file, with a topic and a JSON schema per type of record. */
export async function exportMcap({ header, records, start }: Run, folder: string): Promise<string> {
  const buffer = new TempBuffer();
  const writer = new McapWriter({ writable: buffer });
  const json = (value: unknown): Uint8Array => Buffer.from(JSON.stringify(value));
  await writer.start({ profile: '', library: `kitt-station ${header.version}` });
  await writer.addMetadata({ name: 'header', metadata: new Map([['json', JSON.stringify(header)]]) });

  const channels = new Map<RecordType, number>();
  for (const type of TYPES.filter((each) => records.some((record) => record.type === each))) {
    const schemaId = await writer.registerSchema({
      name: `kitt.${type}`,
      encoding: 'jsonschema',
      data: json(z.toJSONSchema(RECORDS[type], { override: asPlainType })),
    });
    channels.set(
      type,
      await writer.registerChannel({ topic: `/${type}`, schemaId, messageEncoding: 'json', metadata: new Map() }),
    );
  }
  const epoch = BigInt(Date.parse(header.started) || 0) * 1_000_000n;
  for (const [sequence, record] of records.entries()) {
    const channelId = channels.get(record.type);
    const time = BigInt.asUintN(64, epoch + BigInt(Math.round(Math.max(0, record.t - start) * 1e9)));
    if (channelId !== undefined)
      await writer.addMessage({ channelId, sequence, logTime: time, publishTime: time, data: json(record) });
  }
  await writer.end();
  return writeOutput(join(folder, 'run.mcap'), buffer.get());
}

/** Viewers want one `type` per field, so "a number or null" is given as a list of types, not as `anyOf`. */
function asPlainType({ jsonSchema }: { jsonSchema: z.core.JSONSchema.BaseSchema }): void {
  if (!jsonSchema.anyOf) return;
  Object.assign(jsonSchema, { type: jsonSchema.anyOf.map(({ type }) => type) });
  delete jsonSchema.anyOf;
}
