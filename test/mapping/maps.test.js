import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { distance } from '#host/base/geometry.js';
import { parseConfig } from '#host/config/load.js';
import { loadMap } from '#host/config/map-file.js';
import { FieldMap } from '#host/mapping/map.js';
import { fails, nearPoint } from '../support/assert.js';
import { fileWith, folderWith } from '../support/files.js';
import { kitt } from '../support/kitt.js';
import { simulate } from '../support/virtual.js';

const test = suite('maps');
const VERSION_1 = `{
  "version": 1,
  "walls": [{ "from": { "x": 0, "y": 230 }, "to": { "x": 300, "y": 230 } }], // the bench
  "obstacles": [{ "x": 100, "y": 100, "radius": 20 }],
}`;

test('a map of version 1 opens, and saves to the same map', () =>
  simulate({ deaf: true }, async ({ kitt, station }) => {
    const map = loadMap(fileWith('room.json', VERSION_1));
    assert.equal(map, {
      walls: [{ from: { x: 0, y: 230 }, to: { x: 300, y: 230 } }],
      obstacles: [{ x: 100, y: 100, radius: 20 }],
    });
    station.map.load(map);
    const save = join(folderWith(), 'copy.json');
    await kitt.obstacles({ forget: true });
    await kitt.obstacles({ save });
    assert.equal(loadMap(save), map);
  }));

test('an echo just short of an obstacle or a wall on the map is no new obstacle, and one well before it is', () => {
  const wall = { from: { x: 300, y: 180 }, to: { x: 400, y: 180 } };
  for (const known of [
    { walls: [], obstacles: [{ x: 350, y: 200, radius: 20 }] },
    { walls: [wall], obstacles: [] },
  ]) {
    const savedAfter = (shortBy) => {
      const map = new FieldMap(parseConfig({}));
      map.load(known);
      // The sensors are 18 cm ahead of the beacon.
      for (const y of [40, 50, 60, 70])
        map.addRange({ side: 'left', distance: 180 - y - 18 - shortBy }, { x: 367, y, heading: Math.PI / 2 });
      return map.toKnown().obstacles.length - known.obstacles.length;
    };
    assert.equal([savedAfter(12), savedAfter(50)], [0, 1]);
  }
});

test('saving never overwrites a file, and scan() says so before it drives', () =>
  simulate({}, async ({ kitt, motors }) => {
    const save = fileWith('room.json', VERSION_1);
    await fails(() => kitt.obstacles({ save }), /exists/);
    await fails(() => kitt.scan({ save }), /exists/);
    assert.is(readFileSync(save, 'utf8'), VERSION_1);
    assert.ok(motors.every((motor) => motor === 150));
  }));

test('a bad map is refused with its cause', async () => {
  const wall = (to) => JSON.stringify({ walls: [{ from: { x: 0, y: 2 }, to }] });
  for (const [text, cause] of [
    ['{ "version": 2 }', /newer KITT Station/],
    [wall({ x: 3, y: 2 }), /look like metres/],
    [wall({ x: 0, y: 2 }), /two different ends/],
    ['{ "obstacles": [{ "x": 100, "y": 100 }] }', /radius/],
  ]) {
    await fails(() => loadMap(fileWith('room.json', text)), cause);
  }
});

test('with --map the first plan already goes around the wall', async () => {
  const input = 'place(150, 20, 90)\nplan(150, 400).length\ngoto(150, 400).miss\n';
  const { stdout } = await kitt(['--fast', '--no-log', '--no-dashboard', '--map', fileWith('room.json', VERSION_1)], {
    input,
  });
  const [length, miss] = stdout.trim().split('\n').slice(-2).map(Number);
  assert.ok(length > 500 && miss < 15, stdout);
});

test('scan() finds each bin, also one that is behind another', () => {
  const bins = [
    { x: 230, y: 170, radius: 18 },
    { x: 240, y: 350, radius: 18 },
  ];
  const scene = { start: { x: 230, y: 0, heading: Math.PI / 2 }, obstacles: bins };
  return simulate({ scene }, async ({ kitt }) => {
    await kitt.place(230, 0, 90);
    const save = join(folderWith(), 'room.json');
    const { obstacles } = await kitt.scan({ save });
    assert.is(obstacles.length, bins.length);
    obstacles.sort((a, b) => a.y - b.y).forEach((obstacle, index) => nearPoint(obstacle, bins[index], 20));
    const saved = loadMap(save).obstacles;
    assert.ok(bins.every((bin) => saved.some((disc) => distance(disc, bin) < disc.radius + bin.radius)));
  });
});

test.run();
