import { type AnyNode, type Node, parse, type Program } from 'acorn';
import { findNodeAt, simple } from 'acorn-walk';
import MagicString from 'magic-string';
import { addAwaits, type Names, VALUE, wrap } from './awaits.js';
import { RUNTIME } from './results.js';

/** More lines may complete this input. */
class Incomplete extends SyntaxError {}

function parseInput(source: string): Program {
  try {
    return parse(source, { ecmaVersion: 'latest', allowAwaitOutsideFunction: true });
  } catch (error) {
    const { message, pos } = error as SyntaxError & { pos: number };
    const open = pos >= source.trimEnd().length || /^Unterminated (template|comment)/.test(message);
    throw new (open ? Incomplete : SyntaxError)(
      `${message.replace(/ \(\d+:\d+\)$/, '')} in: ${source.trim().split('\n').at(-1)}`,
    );
  }
}

export function isIncomplete(source: string): boolean {
  try {
    parseInput(source);
    return false;
  } catch (error) {
    return error instanceof Incomplete;
  }
}

/** Declarations become assignments to globals, so that they last and can be repeated. */
function keepDeclaration(code: MagicString, node: AnyNode): void {
  if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration')
    wrap(code, node, `${node.id?.name} = `, ';');
  if (node.type !== 'VariableDeclaration') return;
  code.update(node.start, node.start + node.kind.length, 'void (');
  for (const { init, end } of node.declarations) if (!init) code.appendLeft(end, ' = undefined');
  code.appendLeft(node.declarations.at(-1)!.end, ')');
}

function callsCommand(node: AnyNode, commands: ReadonlySet<string>): boolean {
  return node.type === 'CallExpression' && node.callee.type === 'Identifier' && commands.has(node.callee.name);
}

/** Whether the input loops, or calls anything but a command. Commands return at once. */
export function mayHoldThread(source: string, commands: ReadonlySet<string>): boolean {
  const holds = (type: string, node: Node): boolean =>
    /^(For|While|DoWhile|Call|New|Spread|Tagged)/.test(type) && !callsCommand(node as AnyNode, commands);
  return findNodeAt(parseInput(source), undefined, undefined, holds) !== undefined;
}

/**
 * Turns input into an expression that gives a promise of `[value]`, and makes `await` optional: it is added
 * wherever a command's result is used. A command that stands alone is left to the prompt's queue, so that the code after
 * it stays where Ctrl-C can break in. Ctrl-C cannot break a loop after an `await`, so loops check themselves.
 */
export function rewrite(source: string, names: Names): string {
  const program = parseInput(source);
  const code = new MagicString(source);
  addAwaits(code, program, names);
  const checkLoop = ({ body }: { body: AnyNode }): void => wrap(code, body, `{${RUNTIME}.checkLoop();`, '}');
  simple(program, { WhileStatement: checkLoop, DoWhileStatement: checkLoop, ForStatement: checkLoop });
  for (const statement of program.body) keepDeclaration(code, statement);

  const last = program.body.at(-1);
  if (last?.type === 'ExpressionStatement')
    wrap(code, { ...last, end: last.end - Number(source[last.end - 1] === ';') }, ';return [(', ')]');
  return `(async ({ setTimeout, setInterval }, ${VALUE}) => {${code.toString()}\n})(${RUNTIME})`;
}
