import type { ScriptLibrary } from '../../loader/library.js';
import type { Command } from '../../station/commands/command.js';
import type { Robot } from '../robot.js';

export interface RobotContext {
  robot: Robot;
  /** Aborts when the command's caller is cancelled. */
  signal: AbortSignal;
  scripts: ScriptLibrary;
}

export type RobotCommand<Args extends unknown[] = never[], Result = unknown> = Command<Args, Result, RobotContext>;

export function command<Args extends unknown[], Result>(
  definition: RobotCommand<Args, Result>,
): RobotCommand<Args, Result> {
  return definition;
}

/** Why a board may say nothing, for the end of an error. */
export const WHY_SILENT =
  'A board ignores a command that it does not know or whose arguments are wrong, and a busy one obeys nothing. Check that cmd_types.py and your sketch have the same numbers.';
