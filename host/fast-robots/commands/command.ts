import type { Command } from '../../station/commands/command.js';
import type { Caller } from '../../station/commands/runner.js';
import type { Robot } from '../robot.js';

export interface RobotContext extends Caller {
  robot: Robot;
}

type RobotCommand<Args extends unknown[] = never[], Result = unknown> = Command<Args, Result, RobotContext>;

export function command<Args extends unknown[], Result>(
  definition: RobotCommand<Args, Result>,
): RobotCommand<Args, Result> {
  return definition;
}

/** Why a board may say nothing, for the end of an error. */
export const WHY_SILENT =
  'A board ignores a command that it does not know or whose arguments are wrong, and a busy one obeys nothing. Check that cmd_types.py and your sketch have the same numbers.';
