// Runs commands and scripts, for KITT and for the Fast Robots car alike.

import { childController, unlessAborted } from '../../base/abort.js';
import { numberIn, refuseArgument } from '../../base/arguments.js';
import { sleep } from '../../base/clock.js';
import { InputError, JobError, messageOf } from '../../base/errors.js';
import { type CompiledScript, shortPath } from '../../loader/compile.js';
import type { ScriptLibrary } from '../../loader/library.js';
import { runInThread, type ScriptHost } from '../../loader/script-thread.js';
import { type Bound, type Command, LONGEST_WAIT } from './command.js';

export interface Caller {
  /** Aborts when the command's caller is cancelled. */
  signal: AbortSignal;
  scripts: ScriptLibrary;
}

export type Outcome = { name: string } & ({ ok: true; result?: string } | { ok: false; reason: string });

/** What the runner needs of the car that it commands. */
export interface Vehicle extends Pick<ScriptHost, 'clock' | 'write'> {
  /** Stops the motors, after a command has failed with this error or a script has ended. */
  release(error?: unknown): void;
  onCall?(name: string, args: unknown[]): void;
  onOutcome?(outcome: Outcome): void;
}

/** What differs between the cars in running a script. */
export interface ScriptHooks extends Pick<ScriptHost, 'prepare'> {
  /** The script's thread is stuck. `end` ends it with an error. */
  onHang(path: string, end: (error: Error) => void): void;
  onStart?(script: CompiledScript): void;
  onEnd?(): void;
}

/** Every command takes a moment, so that a loop of them can be cancelled and virtual time moves on. */
export const LEAST_DURATION = 0.001;

export class Runner<Context extends Caller> {
  readonly #vehicleOf: (context: Context) => Vehicle;

  constructor(vehicleOf: (context: Context) => Vehicle) {
    this.#vehicleOf = vehicleOf;
  }

  readonly wait: Command<[seconds: number], void, Context> = {
    usage: 'wait(seconds)',
    summary: 'Does nothing for a while. In scripts, use it instead of timers: it follows simulated time too.',
    run: (context, seconds) =>
      sleep(this.#vehicleOf(context).clock, numberIn('seconds', seconds, 0, LONGEST_WAIT), context.signal),
  };

  async runCommand(command: Command<never[], unknown, Context>, context: Context, args: unknown[]): Promise<unknown> {
    const [vehicle, { signal }] = [this.#vehicleOf(context), context];
    const [name = ''] = command.usage.split('(');
    signal.throwIfAborted();
    vehicle.onCall?.(name, args);
    try {
      const result = await unlessAborted(Promise.resolve(command.run(context, ...(args as never[]))), signal);
      await sleep(vehicle.clock, LEAST_DURATION, signal);
      vehicle.onOutcome?.({ name, ok: true, ...(command.drives && { result: command.show?.(result) ?? 'done' }) });
      return result;
    } catch (error) {
      // Whatever fails, the car stops first, also if a script catches the error.
      if (!signal.aborted) vehicle.release(error);
      // A cancelled script is still ending at this moment.
      await sleep(vehicle.clock, LEAST_DURATION);
      vehicle.onOutcome?.({ name, ok: false, reason: messageOf(error) });
      throw error;
    }
  }

  /** The commands as the prompt and scripts call them. */
  bind<Commands extends Record<string, Command<never[], unknown, Context>>>(
    commands: Commands,
    context: Context,
  ): Bound<Commands> {
    const bound = Object.entries(commands).map(([name, command]) => [
      name,
      async (...args: unknown[]) => this.runCommand(command, { ...context }, args),
    ]);
    return Object.fromEntries(bound) as Bound<Commands>;
  }

  async runScript(
    name: string,
    context: Context,
    bind: (context: Context) => ScriptHost['commands'],
    hooks: ScriptHooks,
  ): Promise<unknown> {
    const [vehicle, { scripts, signal }] = [this.#vehicleOf(context), context];
    if (typeof name !== 'string')
      throw refuseArgument(
        "The script's name",
        `in quotes, one of: ${scripts.names({ runnable: true }).join(', ')}`,
        name,
      );
    const script = await vehicle.clock.hold(scripts.load(name));
    if (script.python)
      throw new InputError(`A Python program takes the car for itself. Start it with: kitt run ${name}`);
    const run = childController(signal);
    const host: ScriptHost = {
      ...vehicle,
      commands: bind({ ...context, signal: run.signal }),
      prepare: (info) => hooks.prepare(info),
      onHang: () => hooks.onHang(shortPath(script.path), (error) => run.abort(error)),
    };
    hooks.onStart?.(script);
    try {
      return await runInThread(script, host, run.signal);
    } finally {
      // Whoever cancelled the script has stopped the car, and may have given it a new command since.
      if (!signal.aborted) vehicle.release();
      hooks.onEnd?.();
      run.abort(new JobError('The script has ended.'));
    }
  }
}
