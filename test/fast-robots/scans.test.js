import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { distance, distanceToWall, radians, rayToWall, wrapAngle } from '#host/base/geometry.js';
import { median } from '#host/base/numbers.js';
import { GridBelief } from '#host/fast-robots/scans/bayes-filter.js';
import { locateFile } from '#host/fast-robots/scans/locate-file.js';
import { readScan } from '#host/fast-robots/scans/scan-file.js';
import { readWorld } from '#host/fast-robots/scans/world-file.js';
import { COURSE_WORLD, FOOT } from '#host/fast-robots/scans/world.js';
import { fails, near, nearPoint } from '../support/assert.js';
import { fileWith, folderWith } from '../support/files.js';
import { kittInProcess } from '../support/in-process.js';
import { realScans, withScans } from '../support/robot.js';

const test = suite("the robot's scans");
const ROOM =
  'world:\n  lines:\n' +
  ['(0,0), (3,0)', '(3,0), (3,2)', '(3,2), (0,2)', '(0,2), (0,0)'].map((line) => `    - ${line}\n`).join('');

/** Rows of degrees and mm, for a robot that really turns `scale` times what it logs. */
function scanAt(x, y, degrees, { scale = 1, count = 18, step = 20, walls = COURSE_WORLD.walls } = {}) {
  return Array.from({ length: count }, (_, index) => {
    const ray = { x, y, heading: radians(degrees + scale * index * step) };
    return [index * step, Math.round(10 * (Math.min(...walls.map((wall) => rayToWall(ray, wall))) - 7))];
  });
}
const csv = (rows, header = 'yaw,tof\n') => header + rows.map((row) => `${row.join()}\n`).join('');

test("the pose is found between the cells, with the gyro's scale, despite outliers and a second turn", () => {
  const rows = scanAt(-101, -48, 127, { scale: 0.84, count: 40 });
  for (const index of [3, 11, 12, 30]) rows[index][1] = 3500;
  const pose = locateFile(fileWith('scan.csv', csv(rows)), {});
  nearPoint(pose, { x: -101, y: -48 }, 3);
  near(pose.heading, 127, 4);
  near(pose.gyroScale, 0.84, 0.015);
  assert.ok(pose.ok);
});

test('the forms in which students save a scan all give the same readings', () => {
  const rows = scanAt(150, 90, 10);
  const forms = [
    [
      csv(
        rows.map(([yaw, mm], index) => [9000 + index, yaw, 50, mm]),
        'Time (ms),IMU,PWM,TOF\n',
      ),
    ],
    [
      csv(
        rows.map(([yaw, mm]) => [mm, yaw > 180 ? yaw - 360 : yaw]),
        '',
      ) + '0,0\n0,0\n',
    ],
    [csv(rows.flatMap(([yaw, mm]) => [mm - 5, mm, mm + 2000].map((each) => [yaw, each])))],
    [
      csv(
        rows.map(([yaw, mm]) => [radians(yaw), mm / 1000]),
        'angle (rad),distance (m)\n',
      ),
    ],
    [rows.map(([, mm]) => mm).join('\n')],
    [`[${rows.map(([, mm]) => mm).join(', ')}]`],
    [`START: (5,3)\npower = [1, 2]\npoints = [${rows.map(([yaw, mm]) => `(${mm}, ${radians(yaw)})`).join(', ')}]`],
    [rows.map(([yaw, mm], index) => `T:${index}|Yaw:${yaw}|ToF:${mm}`).join('\n')],
    [
      rows.map(([yaw, mm], index) => `${index}|${-yaw}|-60|${mm}`).join('\n'),
      { angle: '2', distance: '4', clockwise: true },
    ],
  ];
  for (const [text, layout = {}] of forms) {
    const readings = readScan(fileWith('scan.txt', text), layout);
    const plain = readings.map(({ angle, distance }) => [
      Math.round(angle / radians(1)) + 0,
      Math.round(10 * distance),
    ]);
    assert.equal(plain, rows, text);
  }
});

test('an unclear column, too few readings and a broken world are refused with a remedy', async () => {
  const three = fileWith(
    'scan.csv',
    csv(
      scanAt(0, 0, 0).map((row) => [1, ...row]),
      'a,b,c\n',
    ),
  );
  await fails(() => readScan(three, {}), /unclear which column.*--distance, from 1 "a", 2 "b", 3 "c"/);
  await fails(() => readScan(fileWith('scan.csv', csv(scanAt(0, 0, 0, { count: 4 }))), {}), /4 directions.*whole turn/);
  await fails(() => readWorld(fileWith('world.yaml', `${ROOM}    - (1,1)\n`)), /entry 5 of "world.lines"/);
  await fails(() => readWorld(fileWith('world.yaml', ROOM.replaceAll(/[23]/g, '$&00'))), /in metres/);
});

test('in a symmetric room both poses are given with exit code 1, until the odometry settles it', async () => {
  const { walls } = readWorld(fileWith('world.yaml', ROOM));
  const cwd = folderWith({ 'world.yaml': ROOM, 'scan.csv': csv(scanAt(70, 50, 30, { walls })) });
  const locate = (...more) => kittInProcess(['robot', 'locate', 'scan.csv', '--world', 'world.yaml', ...more], { cwd });
  const unsure = await locate('--json');
  const { ok, reason, candidates } = JSON.parse(unsure.stdout);
  assert.equal([unsure.code, ok], [1, false]);
  assert.match(reason, 'about equally');
  for (const place of [
    { x: 70, y: 50 },
    { x: 230, y: 150 },
  ])
    assert.ok(candidates.some((each) => distance(each, place) < 5));

  const sure = await locate('--from', '170,50,150', '--moved', '30,100,-150');
  assert.is(sure.code, 0, sure.stderr);
  const [, x, y] = /^x (.*?), y (.*?) /.exec(sure.stdout).map(Number);
  nearPoint({ x, y }, { x: 70, y: 50 }, 3);
  assert.match(readFileSync(join(cwd, 'experiments/locate-1/pose.svg'), 'utf8'), /The belief[^]*The scan from/);
});

test('a scan that turned the other way is not believed', () => {
  const { ok, reason } = locateFile(fileWith('scan.csv', csv(scanAt(0, 91, 0, { scale: -1 }))), {});
  assert.not.ok(ok);
  assert.match(reason, /other way.*--clockwise/);
});

test('the prediction step moves the belief by a turn, a drive and a turn', () => {
  const move = { firstTurn: radians(90), translation: 3 * FOOT, secondTurn: radians(-40) };
  const belief = GridBelief.at(COURSE_WORLD, { x: 0, y: -FOOT, heading: radians(10) }).predict(move);
  const likeliest = belief.centreOf(belief.probabilities.indexOf(Math.max(...belief.probabilities)));
  nearPoint(likeliest, { x: -FOOT / 2, y: 2 * FOOT }, FOOT);
  near(wrapAngle(likeliest.heading - radians(60)), 0, radians(15));
});

test('scans at known places give a world.yaml on which a new scan is located', async () => {
  const spots = [
    [-3, -2, 12],
    [0, 3, -20],
    [5, 3, 5],
    [5, -3, 0],
    [0, 0, -9],
  ];
  const files = spots.map(([x, y, heading]) => [
    `scan_(${x},${y}).csv`,
    csv(scanAt(FOOT * x, FOOT * y, heading, { count: 40, step: 10, scale: 0.93 })),
  ]);
  const cwd = folderWith(Object.fromEntries(files));
  const { walls, world: path } = JSON.parse((await kittInProcess(['robot', 'map', '*.csv', '--json'], { cwd })).stdout);
  const offWall = (all, point) => Math.min(...all.map((wall) => distanceToWall(wall, point)));
  const middleOf = ({ from, to }) => ({ x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 });
  assert.ok(walls.every((wall) => offWall(COURSE_WORLD.walls, middleOf(wall)) < 6));
  assert.ok(COURSE_WORLD.walls.filter((wall) => offWall(walls, middleOf(wall)) < 6).length >= 11);
  const world = readWorld(join(cwd, path));
  nearPoint(locateFile(fileWith('scan.csv', csv(scanAt(-90, -90, 50))), { world }), { x: -90, y: -90 }, 8);
});

withScans(test)("students' scans are within 10 cm at the median, and no sure one is over 30 cm off", () => {
  const results = realScans().map(({ path, clockwise, ...truth }) => {
    const pose = locateFile(path, { clockwise });
    return { ok: pose.ok, error: distance(pose, truth) };
  });
  const sure = results.filter(({ ok }) => ok);
  assert.ok(median(results.map(({ error }) => error)) <= 10, JSON.stringify(results));
  assert.ok(sure.length >= results.length - 1 && sure.every(({ error }) => error <= 30), JSON.stringify(results));
});

test('the rows of a scan that lack a value are counted', () => {
  const said = [];
  const rows = scanAt(0, 0, 0).with(3, ['#REF!', 800]).with(5, [100, '#DIV/0!']);
  readScan(fileWith('scan.csv', csv(rows)), { say: (line) => said.push(line) });
  assert.match(said.join(), /scan.csv: left out 2 rows with missing values/);
});

test.run();
