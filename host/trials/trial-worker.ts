import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { serveJobs } from '../base/worker-pool.js';
import { runTrial, type TrialJob } from './trial.js';

// Hundreds of runs would bury the result under their own output.
globalThis.console = new Console(new Writable({ write: (_chunk, _encoding, done) => done() }));

serveJobs((job: TrialJob) => runTrial(job));
