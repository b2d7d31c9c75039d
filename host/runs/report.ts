import { join } from 'node:path';
import { formatPoint } from '../base/geometry.js';
import { fixed } from '../base/numbers.js';
import { writeOutput } from '../base/output-file.js';
import { Markup, tag } from '../base/markup.js';
import { drawFigures } from './figures.js';
import { type Outcome, outcomeOf } from './outcome.js';
import type { Run } from './reader.js';
import type { RunRecord } from './records.js';

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 1240px; margin: 2rem auto; padding: 0 1rem; }
h1 { margin: 0; } p, figcaption, dt { color: #556070; } .failure { color: #b3261e; font-weight: 600; }
dl { display: flex; flex-wrap: wrap; gap: 1rem 2.5rem; } dd { margin: 0; font-size: 1.5rem; font-weight: 600; }
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 480px), 1fr)); gap: 1rem 2rem; }
figure { margin: 0; break-inside: avoid; } figure:first-child { grid-row: span 2; } figure > svg { width: 100%; height: auto; }
td { padding: 0 1rem 0 0; vertical-align: top; } td:first-child { text-align: right; white-space: nowrap; }`;

/** Labels and values, as the report and the command both show them. */
export function describeOutcome(outcome: Outcome): [string, string][] {
  const { score, seconds, touches, fixes, refused, fixAge, marks } = outcome;
  const facts: ([string, string] | false | undefined)[] = [
    score && [
      `Miss at ${formatPoint(score.target)}, ${touches === undefined ? 'by our own fixes' : 'simulated'}`,
      `${score.miss.toFixed(1)} cm`,
    ],
    ['Time', `${seconds.toFixed(1)} s`],
    score && [
      `Points in challenge ${score.challenge}${touches === undefined ? ', if nothing was touched' : ''}`,
      String(score.points),
    ],
    touches !== undefined && ['Touches', String(touches)],
    ['Fixes', `${fixes} (${refused} refused)`],
    fixAge !== undefined && ['Median age of a fix', `${Math.round(1000 * fixAge)} ms`],
    marks && [
      `Error of the program's ${marks.count} marks: median, worst`,
      `${marks.medianError.toFixed(1)} cm, ${marks.worstError.toFixed(1)} cm`,
    ],
  ];
  return facts.filter((fact) => Array.isArray(fact));
}

/** A record's line under "What happened", if it has one. */
function eventOf(record: RunRecord): string | undefined {
  if (record.type === 'call') return `${record.name}(${record.args})`;
  if (record.type === 'outcome') return record.reason;
  return record.type === 'notice' || record.type === 'output' || record.type === 'pitfall' ? record.text : undefined;
}

/** Writes report.html and an SVG file per figure, and returns their paths. */
export function writeReport(run: Run, folder: string): string[] {
  const { header, records, start, warnings } = run;
  const [figures, outcome] = [drawFigures(run), outcomeOf(run)];
  const events = records.map((record) => {
    const [time, text] = [`${fixed(record.t - start, 1)} s`, eventOf(record)];
    return text !== undefined && tag('tr', {}, tag('td', {}, time), tag('td', {}, text));
  });
  const origin = header.seed === null ? 'on hardware' : `simulated with seed ${header.seed}`;
  const problems = [outcome.failure ?? [], outcome.pitfalls ?? [], warnings].flat();
  const facts = describeOutcome(outcome).map(([name, value]) =>
    tag('div', {}, tag('dt', {}, name), tag('dd', {}, value)),
  );
  const pictures = figures.map(({ svg, caption }) => tag('figure', {}, svg, tag('figcaption', {}, caption)));
  const head = tag(
    'head',
    {},
    new Markup('<meta charset="utf-8"><meta name="viewport" content="width=device-width">'),
    tag('title', {}, `KITT run: ${header.name}`),
    tag('style', {}, new Markup(STYLE)),
  );
  const body = tag(
    'body',
    {},
    tag('h1', {}, header.name),
    tag('p', {}, `${header.started}, ${origin}, KITT Station ${header.version}`),
    problems.map((text) => tag('p', { class: 'failure' }, text)),
    tag('dl', {}, facts),
    tag('main', {}, pictures),
    tag('h2', {}, 'What happened'),
    tag('table', {}, events),
  );
  return [
    writeOutput(join(folder, 'report.html'), `<!doctype html>\n${tag('html', { lang: 'en' }, head, body).source}\n`),
    ...figures.map(({ name, svg }) => writeOutput(join(folder, `${name}.svg`), svg.source)),
  ];
}
