// The process that `kitt.connect()`, `kitt.use_stand_ins()` and `kitt.locate()` start. It ends when its input does,
// which is when the Python that started it is gone.

import * as z from 'zod';
import { InputError, JobError, packError } from '../base/errors.js';
import { parseOrExplain } from '../config/explain.js';
import { openChannel, type Request } from '../loader/channel.js';
import { ArrayLocator, configFrom } from '../python/array-locator.js';
import { Session } from '../python/session.js';
import type { Station } from '../station/station.js';
import { connect, type Connection } from './connect.js';

const [text, flag] = [z.string(), z.boolean()];
const optionsSchema = z
  .strictObject({
    ...{ port: text, audio: text, map: text, car: text, scripts: text, runsDir: text, python: text },
    ...{ fast: flag, sensors: flag, dashboard: flag, logAudio: flag },
    config: z.unknown(),
    use: z.union([text, z.array(text)]),
    seed: z.int().min(0),
  })
  .partial();

const locator = new ArrayLocator();
/** A notebook does not show what a child process prints, so it goes along with the next reply. */
const printed: { stream: 'stdout' | 'stderr'; text: string }[] = [];
let open: { connection: Connection; session: Session } | undefined;

function keepPrinted(station: Station): void {
  const warn = (message: string): number => printed.push({ stream: 'stderr', text: `${message}\n` });
  station.on('output', (output) => printed.push(output));
  station.on('signal', (message) => printed.push({ stream: 'stdout', text: `${message}\n` }));
  station.on('notice', warn);
  station.on('pitfall', warn);
}

async function openSession(given: unknown, forProgram: boolean): Promise<void> {
  const options = parseOrExplain(optionsSchema, given, (problem) => new InputError(`The options: ${problem}`));
  const connection = await connect({ ...options, config: configFrom(options.config) }, keepPrinted, { forProgram });
  open = { connection, session: new Session(connection.station, { ...connection, fast: options.fast }) };
}

async function answer(request: Request, signal: AbortSignal): Promise<object> {
  if (open) return open.session.answer(request, signal);
  const [first, second, third] = request.args;
  try {
    if (request.op === 'open') return { result: await openSession(first, second === true) };
    return { result: await locator.locate(first as string, second as number, third) };
  } catch (error) {
    return { error: packError(error) };
  }
}

async function leave(): Promise<void> {
  channel.close();
  await open?.session.close();
  await open?.connection.close();
  process.exit();
}

const channel = await openChannel(async (request, signal) => ({
  ...(await answer(request, signal)),
  printed: printed.splice(0),
}));
// Ctrl-C and Jupyter's interrupt reach this process too.
process.on('SIGINT', () =>
  open?.connection.station.halt(new JobError('Python was interrupted, so the car was stopped.')),
);
process.stdin.on('close', () => void leave()).resume();
process.stdout.write(`${channel.address}\n`);
