import * as z from 'zod';
import { nearestWord } from '../base/text.js';

/** The keys that `schema` knows at `path`. */
function keysAt(schema: z.core.$ZodType, path: readonly PropertyKey[]): string[] {
  if (schema instanceof z.ZodPipe) return keysAt(schema.in, path);
  if ('innerType' in schema._zod.def) return keysAt(schema._zod.def.innerType as z.core.$ZodType, path);
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (!(schema instanceof z.ZodObject)) return [];
  const shape = schema.shape as Record<PropertyKey, z.core.$ZodType>;
  const inner = path[0] === undefined ? undefined : shape[path[0]];
  return inner ? keysAt(inner, path.slice(1)) : Object.keys(shape).filter((key) => !key.startsWith('$'));
}

function nameOf(path: readonly PropertyKey[]): string {
  const list = path.findIndex((step) => typeof step === 'number');
  if (list < 0) return path.length > 0 ? `"${path.join('.')}"` : 'the top level';
  const entry = `entry ${Number(path[list]) + 1} of ${nameOf(path.slice(0, list))}`;
  return list === path.length - 1 ? entry : `${nameOf(path.slice(list + 1))} in ${entry}`;
}

const TYPE_NAMES: Record<string, string> = {
  number: 'a number',
  int: 'a whole number',
  string: 'text in quotes',
  boolean: 'true or false',
  object: 'an object in { }',
  array: 'a list in [ ]',
};

function describe(issue: z.core.$ZodRawIssue): string | undefined {
  const found = Array.isArray(issue.input) ? `a list of ${issue.input.length}` : JSON.stringify(issue.input);
  const entries = issue.origin === 'array' ? ' entries long' : '';
  const butIs = `but is ${issue.input === undefined ? 'missing' : found.slice(0, 40)}`;
  if (issue.code === 'invalid_type') return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}, ${butIs}`;
  if (issue.code === 'too_big') return `must be at most ${issue.maximum}${entries}, ${butIs}`;
  if (issue.code !== 'too_small') return undefined;
  if (issue.origin === 'string') return 'must not be empty';
  return `must be ${issue.inclusive ? 'at least' : 'over'} ${issue.minimum}${entries}, ${butIs}`;
}

/** Parses `value`, or throws what `fail` makes of a sentence about its first problem. */
export function parseOrExplain<T>(schema: z.ZodType<T>, value: unknown, fail: (problem: string) => Error): T {
  const parsed = schema.safeParse(value, { error: describe });
  if (parsed.success) return parsed.data;
  // A misspelt key also makes its right spelling go missing; the misspelling is the cause.
  const { issues } = parsed.error;
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (!unknown) throw fail(`${nameOf(issues[0]?.path ?? [])} ${issues[0]?.message}.`);
  const [key = ''] = unknown.keys;
  const known = keysAt(schema, unknown.path);
  const nearest = nearestWord(key, known);
  const remedy = nearest ? `Did you mean "${nearest}"?` : `Remove it, or use one of: ${known.join(', ')}.`;
  throw fail(`${nameOf([...unknown.path, key])} is not a known key. ${remedy}`);
}
