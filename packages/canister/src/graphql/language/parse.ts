import { checkLimit } from '../limits.ts';
import type {
  DirectiveNode,
  DocumentNode,
  OperationNode,
  SelectionNode,
  TypeNode,
  VariableNode,
} from './document.ts';
import { TokenReader } from './token-reader.ts';
import { isName } from './tokens.ts';

const NONE = [] as const;

/** Parses operations and fragments. Definitions of types are a syntax error here. */
export function parse(source: string): DocumentNode {
  checkLimit('documentLength', source.length);
  const reader = new TokenReader(source);
  const operations: OperationNode[] = [];
  const fragments: DocumentNode['fragments'][number][] = [];
  do {
    const token = reader.position;
    if (reader.next === '{') {
      operations.push({
        kind: 'query',
        name: undefined,
        variables: NONE,
        directives: NONE,
        selections: selections(reader),
        token,
      });
      continue;
    }
    skipDescription(reader);
    if (reader.skip('fragment')) fragments.push(fragment(reader, token));
    else operations.push(operation(reader, token));
  } while (reader.next !== '');
  return { operations, fragments };
}

function skipDescription(reader: TokenReader): void {
  if (reader.next.startsWith('"')) reader.string();
}

function operation(reader: TokenReader, token: number): OperationNode {
  const kind = reader.next;
  if (kind !== 'query' && kind !== 'mutation' && kind !== 'subscription')
    reader.fail('a query, a mutation or a fragment');
  reader.take();
  return {
    kind,
    name: isName(reader.next) ? reader.take() : undefined,
    variables: reader.next === '(' ? reader.list('(', ')', () => variable(reader)) : NONE,
    directives: directives(reader),
    selections: selections(reader),
    token,
  };
}

function fragment(reader: TokenReader, token: number): DocumentNode['fragments'][number] {
  const name = reader.next === 'on' ? reader.fail("the fragment's name") : reader.name();
  reader.expect('on');
  return {
    kind: 'Fragment',
    name,
    on: reader.name(),
    directives: directives(reader),
    selections: selections(reader),
    token,
  };
}

function variable(reader: TokenReader): VariableNode {
  const token = reader.position;
  skipDescription(reader);
  reader.expect('$');
  const name = reader.name();
  reader.expect(':');
  return {
    name,
    type: typeNode(reader),
    fallback: reader.skip('=') ? reader.value(true) : undefined,
    directives: directives(reader, true),
    token,
  };
}

function typeNode(reader: TokenReader): TypeNode {
  let type: TypeNode;
  if (reader.skip('[')) {
    type = { wrapper: 'LIST', of: reader.nested(() => typeNode(reader)) };
    reader.expect(']');
  } else type = reader.name();
  return reader.skip('!') ? { wrapper: 'NON_NULL', of: type } : type;
}

function directives(reader: TokenReader, isConstant = false): readonly DirectiveNode[] {
  if (reader.next !== '@') return NONE;
  const nodes: DirectiveNode[] = [];
  for (let token = reader.position; reader.skip('@'); token = reader.position) {
    const name = reader.name();
    nodes.push({
      name,
      args: (reader.next as string) === '(' ? reader.entries('(', isConstant) : NONE,
      token,
    });
  }
  return nodes;
}

const selections = (reader: TokenReader): SelectionNode[] => reader.list('{', '}', () => selection(reader));

function selection(reader: TokenReader): SelectionNode {
  const token = reader.position;
  if (reader.skip('...')) {
    const on = reader.skip('on') ? reader.name() : undefined;
    if (on === undefined && isName(reader.next))
      return { kind: 'Spread', name: reader.take(), directives: directives(reader), token };
    return { kind: 'Fragment', on, directives: directives(reader), selections: selections(reader), token };
  }
  const key = reader.name();
  return {
    kind: 'Field',
    key,
    name: reader.skip(':') ? reader.name() : key,
    args: reader.next === '(' ? reader.entries('(', false) : NONE,
    directives: directives(reader),
    selections: reader.next === '{' ? selections(reader) : undefined,
    token,
  };
}
