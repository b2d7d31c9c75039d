import { type AnyNode, type Node, parse, type Program } from 'acorn';
import { ancestor, findNodeAt } from 'acorn-walk';

/** The global from which rewritten code takes its loop check and its timers. */
export const RUNTIME = '__prompt';

/** Stands in for brackets, which at the start of a line would continue the line before. */
const AS_IS = '__asIs';

/** More lines may complete this input. */
export class Incomplete extends SyntaxError {}

interface Edit {
  at: number;
  text: string;
  /** Whether it ends what an earlier edit began. */
  closes?: boolean;
  /** How many characters it replaces. */
  length?: number;
}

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

function wrap({ start, end }: AnyNode, before: string, after: string): Edit[] {
  return [
    { at: start, text: before },
    { at: end, text: after, closes: true },
  ];
}

/** Takes edits from the innermost out. At one place, inner ones close first and open last. */
function ordered(edits: Edit[]): Edit[] {
  const [closing, opening] = [edits.filter(({ closes }) => closes), edits.filter(({ closes }) => !closes).reverse()];
  return [...closing, ...opening].sort((a, b) => a.at - b.at);
}

/** Declarations become assignments to globals, so that they last and can be repeated. */
function keepDeclaration(node: AnyNode): Edit[] {
  if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration')
    return wrap(node, `${node.id?.name} = `, ';');
  if (node.type !== 'VariableDeclaration') return [];
  return [
    { at: node.start, length: node.kind.length, text: 'void (' },
    ...node.declarations
      .filter(({ init }) => !init)
      .map(({ end }) => ({ at: end, text: ' = undefined', closes: true })),
    { at: node.declarations.at(-1)!.end, text: ')', closes: true },
  ];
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
 * it stays where Ctrl-C can break in. Ctrl-C cannot break a loop after an `await`, so those loops check themselves.
 */
export function rewrite(source: string, commands: ReadonlySet<string>): string {
  const program = parseInput(source);
  const [awaits, loops]: [Edit[], Edit[]] = [[], []];
  let waits = false;
  const checkLoop = ({ body }: { body: AnyNode }): void =>
    void loops.push(...wrap(body, `{${RUNTIME}.checkLoop();`, '}'));
  ancestor(program, {
    AwaitExpression: () => (waits = true),
    CallExpression(node, _state, ancestors) {
      const parent = ancestors.at(-2);
      const chained =
        parent?.type === 'MemberExpression' &&
        /^(then|catch|finally)$/.test(source.slice(parent.property.start, parent.property.end));
      const alone = parent?.type === 'ExpressionStatement' || parent?.type === 'AwaitExpression';
      const inside = ancestors.findLast(({ type }) => type.includes('Function') || type === 'ClassBody');
      const mayWait = !inside || ('async' in inside && inside.async);
      if (!callsCommand(node, commands) || alone || chained || !mayWait) return;
      awaits.push(...wrap(node, `${AS_IS}(await `, ')'));
      waits = true;
    },
    WhileStatement: checkLoop,
    DoWhileStatement: checkLoop,
    ForStatement: checkLoop,
  });

  const last = program.body.at(-1);
  const result =
    last?.type === 'ExpressionStatement'
      ? wrap({ ...last, end: last.end - Number(source[last.end - 1] === ';') }, ';return [(', ')]')
      : [];
  const edits = [...awaits, ...(waits ? loops : []), ...program.body.flatMap(keepDeclaration), ...result];
  let code = '';
  let position = 0;
  for (const { at, text, length = 0 } of ordered(edits)) {
    code += source.slice(position, at) + text;
    position = at + length;
  }
  return `(async (${AS_IS}, { setTimeout, setInterval }) => {${code}${source.slice(position)}\n})((value) => value, ${RUNTIME})`;
}
