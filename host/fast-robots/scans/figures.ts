import { type Axis, Chart, circle, colour, figure, INK, rectangle } from '../../base/chart.js';
import { formatPoint, type Point, shifted, type Wall } from '../../base/geometry.js';
import { type Content, tag } from '../../base/markup.js';
import { sum } from '../../base/numbers.js';
import { plural } from '../../base/text.js';
import { type Hit, hitsOf, type PlacedScan } from './align.js';
import type { Located } from './locate.js';
import type { Reading } from './scan.js';
import { isExplained } from './sensor-model.js';

const PANEL = { left: 60, top: 56, width: 520, below: 50 };
/** In cm, around the walls. */
const BORDER = 35;

/** A view of the arena from above, `top` pixels down. `bottom` is where the next can begin. */
function topView(
  points: readonly Point[],
  top: number,
  [title, key]: [string, string],
  marks: (chart: Chart) => Content,
): { content: Content; bottom: number } {
  const [x, y] = (['x', 'y'] as const).map((axis) => {
    const values = points.map((point) => point[axis]);
    return { from: Math.min(...values) - BORDER, to: Math.max(...values) + BORDER, label: `${axis} (cm)` };
  }) as [Axis, Axis];
  const perCm = PANEL.width / Math.max(x.to - x.from, y.to - y.from);
  const [width, height] = [perCm * (x.to - x.from), perCm * (y.to - y.from)];
  const box = { left: PANEL.left, top: top + PANEL.top, width, height };
  const chart = new Chart(box, x, y);
  const content = [
    tag('text', { x: PANEL.left, y: top + 24, 'font-size': 14, 'font-weight': 600 }, title),
    tag('text', { x: PANEL.left, y: top + 44 }, key),
    chart.draw(marks(chart)),
  ];
  return { content, bottom: box.top + box.height + PANEL.below };
}

const cornersOf = (walls: readonly Wall[]): Point[] => walls.flatMap(({ from, to }) => [from, to]);

function drawWalls(chart: Chart, walls: readonly Wall[]): Content {
  return walls.map(({ from, to }) =>
    chart.line([from, to], { stroke: INK, 'stroke-width': 2.5, 'stroke-linecap': 'square' }),
  );
}

function drawHit(chart: Chart, hit: Hit, stroke: string, isFilled: boolean): Content {
  return [
    chart.line([hit.from, hit], { stroke, 'stroke-opacity': 0.3 }),
    chart.dot(hit, 3, { stroke, fill: isFilled ? stroke : 'white' }),
  ];
}

/** The belief over the grid's cells, and under it the scan on the walls. */
export function drawLocated({ belief, candidates, doubt }: Located, readings: readonly Reading[]): string {
  const { walls, cell, cells } = belief.world;
  const [best] = candidates;
  const places = Array.from({ length: cells.x * cells.y }, (_, place) => ({
    ...belief.centreOf(place * cells.headings),
    probability: sum([...belief.probabilities.subarray(place * cells.headings, (place + 1) * cells.headings)]),
  }));
  const robots = (chart: Chart): Content =>
    candidates.map((pose, index) => [
      chart.line(circle(pose, pose.sigma), {
        stroke: INK,
        'stroke-width': 1.5,
        'stroke-dasharray': index > 0 ? '3 2' : undefined,
      }),
      chart.line([pose, shifted(pose, 22)], { stroke: INK, 'stroke-width': 2 }),
    ]);
  const drawCell = (chart: Chart, { x, y, probability }: (typeof places)[number]): Content => {
    const corners = rectangle({ x: x - cell.x / 2, y: y - cell.y / 2 }, { x: x + cell.x / 2, y: y + cell.y / 2 });
    return [
      chart.line(corners, { fill: colour(0), 'fill-opacity': 0.75 * Math.sqrt(probability) }),
      probability >= 0.02 &&
        chart.label({ x, y }, `${Math.round(100 * probability)}%`, { dy: 4, 'text-anchor': 'middle' }),
    ];
  };
  const first = topView(
    cornersOf(walls),
    0,
    ['The belief', "Each cell's probability, summed over its headings"],
    (chart) => [places.map((place) => place.probability > 1e-3 && drawCell(chart, place)), drawWalls(chart, walls)],
  );
  const title = `The scan from ${formatPoint(best)} ± ${Math.round(best.sigma)} cm${doubt ? ', which is unsure' : ''}`;
  const key = '● on a wall;  ○ an outlier;  the circle is sigma, and its pointer is yaw 0';
  const second = topView(cornersOf(walls), first.bottom, [title, key], (chart) => [
    drawWalls(chart, walls),
    hitsOf({ readings, pose: best }).map((hit, index) =>
      drawHit(chart, hit, colour(0), isExplained(walls, best, readings[index]!)),
    ),
    robots(chart),
  ]);
  return figure(600, second.bottom, first.content, second.content).source;
}

export function drawMap(scans: readonly PlacedScan[], walls: readonly Wall[]): string {
  const titles: [string, string] = [
    `${plural(walls.length, 'wall')} from ${plural(scans.length, 'scan')}`,
    'Each scan is numbered at its position',
  ];
  const { content, bottom } = topView([...cornersOf(walls), ...scans.map(({ pose }) => pose)], 0, titles, (chart) => [
    scans.map((scan, index) => hitsOf(scan).map((hit) => drawHit(chart, hit, colour(index), true))),
    drawWalls(chart, walls),
    scans.map(({ pose }, index) =>
      chart.label(pose, String(index + 1), { dy: 5, 'text-anchor': 'middle', 'font-size': 15 }),
    ),
  ]);
  return figure(600, bottom, content).source;
}
