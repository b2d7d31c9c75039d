import { serveJobs } from '../base/worker-pool.js';
import { fitProfile } from './fit-profile.js';

serveJobs((args: Parameters<typeof fitProfile>) => fitProfile(...args));
