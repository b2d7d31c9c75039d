// Makes `await` optional. Which values are promises shows only when the code runs, so most edits leave that to `results.ts`.

import type { AnyNode, CallExpression, Function as FunctionNode, Program } from 'acorn';
import { ancestor } from 'acorn-walk';
import type MagicString from 'magic-string';
import { RUNTIME } from './results.js';
import { ownerName, type Path, propertyName, type Use, useOf } from './uses.js';

/** A `promising` function returns a promise as it is written. A `deferred` one was plain, and has been made to wait. */
export type Kind = 'command' | 'promising' | 'deferred';

export interface Names {
  commands: ReadonlySet<string>;
  /** The functions of earlier input. `addAwaits` brings it up to date. */
  functions: Map<string, Kind>;
}

/** A variable that holds a value between its check and its use. */
export const VALUE = '__value';

/** The uses of a call that make the plain function around it wait. A command that stands alone is left to the queue. */
const NEEDS_WAITING: Record<Kind, Use[]> = {
  promising: ['read', 'tested'],
  command: ['read', 'tested', 'kept'],
  deferred: ['read', 'tested', 'kept', 'dropped'],
};
/** Array methods that go on without waiting for their callback, and those among them that take its result for an answer. */
const ITERATES = /^(map|flatMap|forEach|from|reduce(Right)?)$/;
const ASKS = /^(filter|some|every|find(Last)?(Index)?|sort|toSorted)$/;
const LONGEST_QUOTE = 40;

const isFunction = (node: AnyNode): node is AnyNode & FunctionNode => node.type.includes('Function');

/** The path to the function in whose body this stands, or to the program. Parameters and class fields can never wait. */
function scopeOf(path: Path): Path | undefined {
  const at = path.slice(0, -1).findLastIndex((node) => isFunction(node) || node.type === 'ClassBody');
  if (at < 0) return path.slice(0, 1);
  const scope = path[at]!;
  return isFunction(scope) && scope.body === path[at + 1] ? path.slice(0, at + 1) : undefined;
}

/** Nobody can await a getter, a setter, a constructor or a generator. */
function canDefer(path: Path): boolean {
  const [parent, node] = [path.at(-2), path.at(-1)!];
  const special = parent && 'kind' in parent && /^(get|set|constructor)$/.test(parent.kind);
  return isFunction(node) && !node.async && !node.generator && !special;
}

/** The variable that takes this value. */
function variableOf(path: Path): string | undefined {
  const [parent, node] = [path.at(-2), path.at(-1)!];
  if (node.type === 'FunctionDeclaration') return node.id?.name;
  const target =
    parent?.type === 'VariableDeclarator' ? parent.id : parent?.type === 'AssignmentExpression' && parent.left;
  return target && target.type === 'Identifier' ? target.name : undefined;
}

/** A call around part of `a?.b.c` would undo its short cut, and one in `new a.B()` would become the constructor. */
function canWrap(path: Path): boolean {
  const linkBefore = (link: AnyNode): AnyNode | undefined =>
    link.type === 'MemberExpression' ? link.object : link.type === 'CallExpression' ? link.callee : undefined;
  for (let link = path.at(-1); link; link = linkBefore(link)) if ('optional' in link && link.optional) return false;
  const at = path.slice(0, -1).findLastIndex(({ type }) => type !== 'MemberExpression');
  const outer = path[at];
  return outer?.type !== 'NewExpression' || outer.callee !== path[at + 1];
}

/** What one input does with promises. */
class Survey {
  /** Every expression and function, from the innermost out. */
  readonly paths: Path[] = [];
  readonly deferred = new Set<AnyNode>();
  readonly #commands: ReadonlySet<string>;
  readonly #kinds: Map<string, Kind>;
  /** Variables that the input itself treats as promises. */
  readonly #promises = new Set<string>();

  constructor(program: Program, { commands, functions }: Names) {
    this.#commands = commands;
    this.#kinds = new Map([...functions, ...[...commands].map((name) => [name, 'command'] as const)]);
    const globals: string[] = [];
    const collect = (_node: AnyNode, _state: unknown, path: Path): void => void this.paths.push([...path]);
    ancestor(program, {
      Expression: collect,
      FunctionDeclaration: collect,
      Identifier: ({ name }, _state, path) => void (useOf(path, commands) === 'handled' && this.#promises.add(name)),
      Pattern: (node, _state, path) => {
        if (node.type !== 'Identifier') return;
        this.#kinds.delete(node.name);
        if (path.every((outer) => !isFunction(outer) || outer.id === node)) globals.push(node.name);
      },
    });
    // A function that waits can make its callers wait, wherever they stand.
    for (let found = -1; found < (found = this.deferred.size + this.#kinds.size);)
      for (const path of this.paths) this.#classify(path);
    for (const name of globals) {
      const kind = this.#kinds.get(name);
      if (kind) functions.set(name, kind);
      else functions.delete(name);
    }
  }

  useOf(path: Path): Use {
    const node = path.at(-1)!;
    const variable = node.type === 'Identifier' ? node.name : variableOf(path);
    return variable && this.#promises.has(variable) ? 'handled' : useOf(path, this.#commands);
  }

  kindOf({ callee }: CallExpression): Kind | undefined {
    if (callee.type === 'Identifier') return this.#kinds.get(callee.name);
    return ownerName(callee) === 'kitt' && this.#commands.has(propertyName(callee)) ? 'promising' : undefined;
  }

  #classify(path: Path): void {
    const node = path.at(-1)!;
    if (isFunction(node) && node.async) return this.#name(path, 'promising');
    const [scope, kind] = [scopeOf(path), node.type === 'CallExpression' && this.kindOf(node)];
    if (!kind || !scope || !canDefer(scope)) return;
    const use = this.useOf(path);
    if (use === 'returned') this.#name(scope, kind === 'deferred' ? kind : 'promising');
    if (!NEEDS_WAITING[kind].includes(use)) return;
    this.deferred.add(scope.at(-1)!);
    this.#name(scope, 'deferred');
  }

  #name(path: Path, kind: Kind): void {
    const name = variableOf(path);
    if (name && this.#kinds.get(name) !== 'deferred') this.#kinds.set(name, kind);
  }
}

/** Puts text around a node. A later call puts its text outside that of an earlier one, so inner nodes must come first. */
export function wrap(code: MagicString, { start, end }: AnyNode, before: string, after: string): void {
  code.prependRight(start, before).appendLeft(end, after);
}

function defer(code: MagicString, path: Path): void {
  const { body } = path.at(-1) as FunctionNode;
  const name = variableOf(path);
  const call = ` ${RUNTIME}.defer(${JSON.stringify(name ? `${name}()` : 'A function that uses a command')}, async () => `;
  if (body.type === 'BlockStatement') wrap(code, body, `{return${call}`, ')}');
  else wrap(code, body, `${call}(`, '))');
}

function checkCallback(code: MagicString, { callee, arguments: given }: CallExpression): void {
  const method = propertyName(callee);
  const callback = given[method === 'from' ? 1 : 0];
  if (!callback || callback.type === 'SpreadElement' || !(ASKS.test(method) || ITERATES.test(method))) return;
  wrap(code, callback, `${RUNTIME}.callback('${method}', ${ASKS.test(method)}, (`, '))');
}

/** Awaits the value if that is possible here, and otherwise has it refused if it is a promise. */
function settle(code: MagicString, path: Path, survey: Survey): void {
  const node = path.at(-1)!;
  const inner = node.type === 'ChainExpression' ? node.expression : node;
  const isCall = inner.type === 'CallExpression';
  if ((!isCall && inner.type !== 'Identifier' && inner.type !== 'MemberExpression') || !canWrap(path)) return;
  const [scope, use] = [scopeOf(path)?.at(-1), survey.useOf(path)];
  const isAsync = scope !== undefined && (!isFunction(scope) || scope.async);
  const mayWait = isAsync || (scope !== undefined && survey.deferred.has(scope));
  // A call, since a bracket at the start of a line would continue the line before.
  const open = ` ${RUNTIME}.asIs(`;

  if (isCall && mayWait && survey.kindOf(inner) === 'command') {
    const parent = path.at(-2)!;
    const chained = parent.type === 'MemberExpression' && use === 'handled';
    const alone = parent.type === 'ExpressionStatement' || parent.type === 'AwaitExpression';
    const waits = isAsync ? !alone && !chained : NEEDS_WAITING.command.includes(use);
    if (waits) wrap(code, node, `${open}await `, ')');
    return;
  }
  const needsValue = use === 'read' || use === 'tested';
  if (!needsValue && !(isCall && NEEDS_WAITING.deferred.includes(use))) return;
  const check = `${RUNTIME}.${needsValue ? 'isPromise' : 'isDeferred'}`;
  // `if (job)` may ask whether there is a promise, or what it gives.
  const unclear = !isCall && use === 'tested';
  if (mayWait && !unclear) return wrap(code, node, `${open}${check}(${VALUE} = `, `) ? await ${VALUE} : ${VALUE})`);
  const quote = JSON.stringify(code.original.slice(node.start, node.end).replace(/\s+/g, ' ').slice(0, LONGEST_QUOTE));
  const remedy = unclear ? 'await' : scope && canDefer(scopeOf(path)!) ? 'async' : 'move';
  wrap(code, node, ` ${RUNTIME}.refuseIf(${check}, `, `, ${quote}, '${remedy}')`);
}

export function addAwaits(code: MagicString, program: Program, names: Names): void {
  const survey = new Survey(program, names);
  for (const path of survey.paths) {
    const node = path.at(-1)!;
    if (node.type === 'CallExpression') checkCallback(code, node);
    if (survey.deferred.has(node)) defer(code, path);
    else settle(code, path, survey);
  }
}
