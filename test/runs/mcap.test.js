import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as published from '@foxglove/schemas/jsonschema.js';
import { McapIndexedReader, TempBuffer } from '@mcap/core';
import Ajv from 'ajv/dist/2020.js';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { exportMcap } from '#host/runs/export.js';
import { readRun } from '#host/runs/reader.js';
import { near } from '../support/assert.js';
import { folderWith, VERSION_1_RUN } from '../support/files.js';

const test = suite('MCAP');
const RELEASED_RUN = fileURLToPath(new URL('../release/4ba957c/run', import.meta.url));
const json = (bytes) => JSON.parse(Buffer.from(bytes));

/** The version-1 log's header, and these records, a second apart. */
function runOf(...records) {
  const header = JSON.parse(readFileSync(join(VERSION_1_RUN, 'log.jsonl'), 'utf8').split('\n')[0]);
  const lines = [header, ...records.map((record, index) => ({ t: header.t + index + 0.25, ...record }))];
  return readRun(folderWith({ 'log.jsonl': lines.map((line) => JSON.stringify(line)).join('\n') }));
}

const POSE = { type: 'pose', x: 120, y: 300, heading: 90, speed: 0, xx: 1, xy: 0, yy: 1 };
const FIX = { type: 'fix', emitted: 0, microphones: [] };
const MADE_UP = runOf(
  { ...POSE, heading: null },
  POSE,
  { type: 'particles', list: [], doubt: 'two places fit' },
  { ...POSE, x: 400 },
  { type: 'range', side: 'left', distance: null, measured: 0 },
  { ...FIX, ok: true, x: 50, y: 250 },
  { ...FIX, ok: false, cause: 'too-few' },
  {
    type: 'plan',
    legs: [1, -1].map((direction) => ({
      direction,
      points: [0, 100].map((y) => ({ x: 0, y: direction > 0 ? y : 100 - y })),
    })),
  },
  {
    type: 'obstacles',
    list: [{ x: 200, y: 100, radius: 15, kind: 'obstacle' }],
    walls: [{ from: { x: 0, y: 0 }, to: { x: 0, y: 400 } }],
  },
  { type: 'obstacles', list: [] },
  { type: 'output', text: 'Arrived', signal: true },
);

/** Each topic's schema and messages, as the library's reader gets them back. */
async function topicsOf(run) {
  const readable = new TempBuffer(readFileSync(await exportMcap(run, folderWith())));
  const reader = await McapIndexedReader.Initialize({ readable });
  const topics = {};
  for await (const { channelId, data, logTime } of reader.readMessages()) {
    const { topic, schemaId } = reader.channelsById.get(channelId);
    const { name, encoding, data: schema } = reader.schemasById.get(schemaId);
    topics[topic] ??= { name, encoding, schema: json(schema), messages: [], times: [] };
    topics[topic].messages.push(json(data));
    topics[topic].times.push(logTime);
  }
  return topics;
}

/** Foxglove reads a field that has one of these types, or that is a choice of numbered constants. */
function unreadableFields({ type, oneOf, properties = {}, items }, path) {
  if (oneOf) return oneOf.every((choice) => typeof choice.const === 'number') ? [] : [path];
  if (!['boolean', 'string', 'number', 'integer', 'object', 'array'].includes(type)) return [path];
  const inner = items ? [['items', items]] : Object.entries(properties);
  return inner.flatMap(([key, field]) => unreadableFields(field, `${path}.${key}`));
}

test('every message fits its schema, and every field has one type', async () => {
  for (const run of [readRun(VERSION_1_RUN), readRun(RELEASED_RUN), MADE_UP]) {
    const topics = Object.entries(await topicsOf(run));
    assert.ok(topics.length > 12);
    const ajv = new Ajv();
    for (const [topic, { name, encoding, schema, messages }] of topics) {
      assert.equal([encoding, unreadableFields(schema, name)], ['jsonschema', []]);
      if (name !== `kitt.${topic.slice(1)}`) assert.equal(schema, published[name.replace(/^foxglove\./, '')]);
      const fits = ajv.compile(schema);
      for (const message of messages) assert.ok(fits(message), `${topic}: ${ajv.errorsText(fits.errors)}`);
    }
  }
});

test('each type of record keeps its topic and its fields, and a null is left out', async () => {
  const run = readRun(VERSION_1_RUN);
  const topics = await topicsOf(run);
  const ours = Object.values(topics).filter(({ name }) => name.startsWith('kitt.'));
  assert.is(ours.length, 19);
  for (const { name, messages } of ours) {
    const nulls = { 'kitt.pose': { heading: null }, 'kitt.range': { distance: null } }[name];
    assert.equal(
      messages.map((message) => ({ ...nulls, ...message })),
      run.history.of(name.replace('kitt.', '')),
    );
  }
  assert.is(topics['/pose'].schema.properties.heading.type, 'number');
});

test('pose, path, fixes and obstacles are in metres, and only what the station was sure of', async () => {
  const topics = await topicsOf(MADE_UP);
  const [[{ pose }, ...laterPoses], [transform], [{ poses }], fixes, [seen, forgotten]] = [
    '/3d/pose',
    '/tf',
    '/3d/path',
    '/3d/fixes',
    '/3d/obstacles',
  ].map((topic) => topics[topic].messages);
  const yaw = ({ orientation: { z, w } }) => (2 * Math.atan2(z, w) * 180) / Math.PI;
  assert.equal([pose.position, laterPoses], [{ x: 1.2, y: 3, z: 0 }, []]);
  assert.equal([transform.translation, transform.rotation], [pose.position, pose.orientation]);
  // The car backs up the way it came, so it faces +y all along.
  for (const each of [pose, ...poses]) near(yaw(each), 90, 1e-9);
  assert.equal(
    poses.map(({ position }) => position.y),
    [0, 1, 1, 0],
  );
  assert.equal(
    fixes.map(({ entities }) => entities[0].spheres[0].pose.position),
    [{ x: 0.5, y: 2.5, z: 0.26 }],
  );
  const [{ id, cylinders, lines }] = seen.entities;
  assert.equal([cylinders[0].pose.position.x, cylinders[0].size.x, lines[0].points[1].y], [2, 0.3, 4]);
  assert.equal([forgotten.entities[0].id, forgotten.entities[0].cylinders], [id, []]);
});

test('every 3D message is stamped with its time in the file, in a frame that /tf knows', async () => {
  const run = readRun(RELEASED_RUN);
  const topics = await topicsOf(run);
  const { parent_frame_id: field, child_frame_id: car } = topics['/tf'].messages[0];
  const drawn = Object.entries(topics).filter(([, { name }]) => name.startsWith('foxglove.'));
  assert.is(drawn.length, 8);
  assert.is(topics['/3d/field'].times[0], BigInt(Date.parse(run.header.started)) * 1_000_000n);
  for (const [topic, { messages, times }] of drawn) {
    messages.forEach((message, index) => {
      const { timestamp, frame_id, parent_frame_id } = message.entities?.[0] ?? message;
      assert.is(BigInt(timestamp.sec) * 1_000_000_000n + BigInt(timestamp.nsec), times[index]);
      assert.is(frame_id ?? parent_frame_id, topic === '/3d/car' ? car : field);
    });
  }
});

test.run();
