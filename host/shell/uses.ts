import type { AnyNode } from 'acorn';

/**
 * What becomes of an expression's value. A promise does no harm where it is `dropped`, `returned` or `handled` as a
 * promise, may do harm later where it is `kept`, and gives a wrong answer where it is `read` or `tested` for truth.
 */
export type Use = 'dropped' | 'returned' | 'handled' | 'kept' | 'read' | 'tested';

/** A node with its ancestors before it. */
export type Path = readonly AnyNode[];

const PROMISE_METHODS = /^(then|catch|finally)$/;
const READS_ARGUMENTS = /^(console|JSON|Math|Number|Object|String|isFinite|isNaN|parseFloat|parseInt)$/;

/** The `b` of `a.b`, or else an empty string. */
export function propertyName(node: AnyNode): string {
  return node.type === 'MemberExpression' && !node.computed && 'name' in node.property ? node.property.name : '';
}

/** The `a` of `a` and of `a.b`, or else an empty string. */
export function ownerName(node: AnyNode): string {
  const owner = node.type === 'MemberExpression' ? node.object : node;
  return owner.type === 'Identifier' ? owner.name : '';
}

export function useOf(path: Path, commands: ReadonlySet<string>): Use {
  const [parent, node] = path.slice(-2) as [AnyNode, AnyNode];
  const likeParent = (): Use => useOf(path.slice(0, -1), commands);
  switch (parent.type) {
    case 'ExpressionStatement':
      return 'dropped';
    case 'ReturnStatement':
    case 'ArrowFunctionExpression':
      return 'returned';
    case 'AwaitExpression':
      return 'handled';
    case 'ChainExpression':
      return likeParent();
    case 'SequenceExpression':
      return node === parent.expressions.at(-1) ? likeParent() : 'dropped';
    case 'ConditionalExpression':
      return node === parent.test ? 'tested' : likeParent();
    case 'LogicalExpression':
      return node === parent.left ? 'tested' : likeParent();
    case 'IfStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'ForStatement':
      return node === parent.test ? 'tested' : 'dropped';
    case 'UnaryExpression':
      if (parent.operator === 'void') return 'handled';
      return parent.operator === '!' ? 'tested' : /^(typeof|delete)$/.test(parent.operator) ? 'kept' : 'read';
    case 'BinaryExpression':
      return parent.operator === 'instanceof' ? 'handled' : 'read';
    case 'MemberExpression':
      return PROMISE_METHODS.test(propertyName(parent)) ? 'handled' : 'read';
    case 'ArrayExpression':
      return likeParent() === 'handled' ? 'handled' : 'kept';
    case 'VariableDeclarator':
      return parent.id.type === 'Identifier' ? 'kept' : 'read';
    case 'AssignmentExpression':
      return /^(\|\||&&|\?\?)?=$/.test(parent.operator) && !parent.left.type.endsWith('Pattern') ? 'kept' : 'read';
    case 'CallExpression': {
      const owner = node === parent.callee ? '' : ownerName(parent.callee);
      if (owner === 'Promise') return 'handled';
      if (owner === 'Boolean') return 'tested';
      return owner === 'kitt' || commands.has(owner) || READS_ARGUMENTS.test(owner) ? 'read' : 'kept';
    }
    case 'ForInStatement':
    case 'ForOfStatement':
      return node === parent.right ? 'read' : 'kept';
    case 'SpreadElement':
    case 'SwitchCase':
    case 'SwitchStatement':
    case 'TemplateLiteral':
      return 'read';
    default:
      return 'kept';
  }
}
