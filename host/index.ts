// What scripts import for their types.

export type { Kitt } from './station/commands/index.js';
export type { Example, Spot, Task } from './station/task.js';
