import { join } from 'node:path';
import type { Time } from '@foxglove/schemas';
import { McapWriter, TempBuffer } from '@mcap/core';
import * as z from 'zod';
import { writeOutput } from '../base/output-file.js';
import { toCsv } from '../formats/csv-writer.js';
import { foxgloveTopics, type Topic } from './foxglove.js';
import type { Run } from './reader.js';
import { RECORDS, type RecordType, type RunRecord } from './records.js';

type Row = Record<string, unknown>;

/** Envelopes are pictures rather than figures, and `end` holds nothing. */
const TYPES = (Object.keys(RECORDS) as RecordType[]).filter((type) => type !== 'responses' && type !== 'end');
/** In nanoseconds. */
const SECOND = 1_000_000_000n;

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

/** Foxglove wants one type per field. So "a number or null" becomes a number that may be left out. */
function withoutNulls({ jsonSchema }: { jsonSchema: z.core.JSONSchema.BaseSchema }): void {
  for (const [key, field] of Object.entries(jsonSchema.properties ?? {})) {
    if (typeof field !== 'object' || !field.anyOf) continue;
    jsonSchema.properties![key] = field.anyOf.find(({ type }) => type !== 'null')!;
    jsonSchema.required = jsonSchema.required?.filter((other) => other !== key);
  }
}

function recordTopics({ history }: Run): Topic[] {
  return TYPES.map((type) => ({
    name: `/${type}`,
    schemaName: `kitt.${type}`,
    schema: z.toJSONSchema(RECORDS[type], { override: withoutNulls }),
    messages: history.of(type).map((record) => ({ t: record.t, message: record })),
  }));
}

/** An indexed MCAP file, with a topic and a JSON schema per type of record, and the topics of Foxglove's 3D panel. */
export async function exportMcap(run: Run, folder: string): Promise<string> {
  const { header, start } = run;
  const epoch = BigInt(Math.max(0, Date.parse(header.started) || 0)) * 1_000_000n;
  const timeOf = (t: number): bigint => BigInt.asUintN(64, epoch + BigInt(Math.round(Math.max(0, t - start) * 1e9)));
  const stampOf = (t: number): Time => ({ sec: Number(timeOf(t) / SECOND), nsec: Number(timeOf(t) % SECOND) });
  const json = (value: object): Uint8Array =>
    Buffer.from(JSON.stringify(value, (_, inner: unknown) => inner ?? undefined));

  const buffer = new TempBuffer();
  const writer = new McapWriter({ writable: buffer });
  await writer.start({ profile: '', library: `kitt-station ${header.version}` });
  await writer.addMetadata({ name: 'header', metadata: new Map([['json', JSON.stringify(header)]]) });

  const schemaIds = new Map<string, number>();
  const entries: { channelId: number; t: number; message: object }[] = [];
  for (const { name, schemaName, schema, messages } of [...recordTopics(run), ...foxgloveTopics(run, stampOf)]) {
    if (messages.length === 0) continue;
    const schemaId =
      schemaIds.get(schemaName) ??
      (await writer.registerSchema({ name: schemaName, encoding: 'jsonschema', data: json(schema) }));
    schemaIds.set(schemaName, schemaId);
    const channelId = await writer.registerChannel({
      topic: name,
      schemaId,
      messageEncoding: 'json',
      metadata: new Map(),
    });
    for (const each of messages) entries.push({ channelId, ...each });
  }
  for (const [sequence, { channelId, t, message }] of entries.sort((a, b) => a.t - b.t).entries())
    await writer.addMessage({ channelId, sequence, logTime: timeOf(t), publishTime: timeOf(t), data: json(message) });
  await writer.end();
  return writeOutput(join(folder, 'run.mcap'), buffer.get());
}
