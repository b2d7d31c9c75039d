import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { accuracy } from './accuracy.js';
import { budget } from './budget.js';
import { calibration } from './calibration.js';
import { damage } from './damage.js';
import { deconvolution } from './deconvolution.js';
import { fft } from './fft.js';
import { files } from './files.js';
import { fix } from './fix.js';
import { latency } from './latency.js';
import { live } from './live.js';
import { formatRow, isMet, type Section } from './measure.js';
import { planner } from './planner.js';
import { python } from './python.js';
import { realTime } from './real-time.js';
import { robot } from './robot.js';
import { safety } from './safety.js';
import { scaling } from './scaling.js';
import { simulator } from './simulator.js';
import { stages } from './stages.js';
import { startUp } from './start-up.js';
import { trials } from './trials.js';

const USUAL = {
  budget,
  accuracy,
  fft,
  deconvolution,
  fix,
  stages,
  files,
  scaling,
  latency,
  planner,
  trials,
  'start-up': startUp,
};
/** These take minutes each, and run when named, or with --all. */
const SLOW = { damage, live, safety, simulator, calibration, 'real-time': realTime, robot, python };
const SECTIONS: Record<string, Section> = { ...USUAL, ...SLOW };

const { values, positionals } = parseArgs({
  options: { json: { type: 'boolean' }, all: { type: 'boolean' } },
  allowPositionals: true,
});
const machine = `${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}`;
const results: Record<string, object[]> = {};
for (const name of positionals.length > 0 ? positionals : Object.keys(values.all ? SECTIONS : USUAL)) {
  const section = SECTIONS[name];
  if (!section) throw new Error(`There is no section "${name}". Use any of: ${Object.keys(SECTIONS).join(', ')}.`);
  const rows = await section.run();
  results[name] = rows.map((row) => ({ ...row, met: isMet(row) }));
  const lines = section.headline ? rows.map(section.headline) : [`${name}: ${section.title}`, ...rows.map(formatRow)];
  if (!values.json) console.log([...lines, ''].join('\n'));
}
console.log(values.json ? JSON.stringify({ machine, ...results }) : machine);
