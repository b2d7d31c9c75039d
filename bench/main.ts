import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { accuracy } from './accuracy.js';
import { calibration } from './calibration.js';
import { fft } from './fft.js';
import { formatRow, type Row, type Section } from './measure.js';
import { live } from './live.js';
import { planner } from './planner.js';
import { realTime } from './real-time.js';
import { safety } from './safety.js';
import { simulator } from './simulator.js';
import { stages } from './stages.js';
import { startUp } from './start-up.js';
import { worker } from './worker.js';

const SECTIONS: Record<string, Section> = {
  accuracy,
  fft,
  stages,
  worker,
  'start-up': startUp,
  live,
  safety,
  simulator,
  planner,
  calibration,
  'real-time': realTime,
};

const { values, positionals } = parseArgs({ options: { json: { type: 'boolean' } }, allowPositionals: true });
const machine = `${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}`;
const results: Record<string, Row[]> = {};
if (!values.json) console.log(machine);
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  const section = SECTIONS[name];
  if (!section) throw new Error(`There is no section "${name}". Use any of: ${Object.keys(SECTIONS).join(', ')}.`);
  results[name] = await section.run();
  if (!values.json) console.log(['', section.title, ...results[name].map(formatRow)].join('\n'));
}
if (values.json) console.log(JSON.stringify({ machine, ...results }));
