import type { AnyNode } from 'acorn';
import type MagicString from 'magic-string';

/** The global from which rewritten code takes its checks and its timers. */
export const RUNTIME = '__prompt';

/** Puts text around a node. A later call puts its text outside that of an earlier one, so inner nodes must come first. */
export function wrap(code: MagicString, { start, end }: AnyNode, before: string, after: string): void {
  code.prependRight(start, before).appendLeft(end, after);
}
