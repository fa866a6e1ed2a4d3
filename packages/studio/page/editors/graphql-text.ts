import {
  getNamedType,
  isLeafType,
  isObjectType,
  Kind,
  OperationTypeNode,
  parse,
  print,
  separateOperations,
  type GraphQLSchema,
} from 'graphql';

/** The operation that the cursor is in or after, with the fragments that it uses. */
export function chosenOperation(text: string, cursor: number): { document: string; isMutation: boolean } {
  const whole = parse(text);
  const operations = whole.definitions.filter((definition) => definition.kind === Kind.OPERATION_DEFINITION);
  const chosen = operations.findLast(({ loc }) => (loc?.start ?? 0) <= cursor) ?? operations[0];
  if (!chosen) throw new Error('The document has no query and no mutation.');
  const isMutation = chosen.operation === OperationTypeNode.MUTATION;
  // As it was written, so that the lines in an error are the editor's.
  if (operations.length === 1) return { document: text, isMutation };
  const definitions = whole.definitions.filter(
    (each) => each === chosen || each.kind !== Kind.OPERATION_DEFINITION,
  );
  const [alone = whole] = Object.values(separateOperations({ ...whole, definitions }));
  return { document: print(alone), isMutation };
}

/** A query to start from: some columns of the first table. */
export function firstQuery(schema: GraphQLSchema): string {
  const field = Object.values(schema.getQueryType()?.getFields() ?? {}).find(({ name }) =>
    name.startsWith('read'),
  );
  const type = field && getNamedType(field.type);
  if (!field || !isObjectType(type)) return '{\n  __typename\n}\n';
  const columns = Object.values(type.getFields()).filter(
    (each) => isLeafType(getNamedType(each.type)) && each.args.length === 0 && !each.name.startsWith('_'),
  );
  const lines = columns.slice(0, 4).map(({ name }) => `    ${name}\n`);
  return `{\n  ${field.name}(limit: 10) {\n${lines.join('')}  }\n}\n`;
}

/** Lays JSON out without reading its numbers, which could round them. */
export function indentJson(json: string): string {
  let depth = 0;
  const newLine = (): string => `\n${'  '.repeat(depth)}`;
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\{\}|\[\]|[{}[\],:]|\s+/g, (token) => {
    if (token === '{' || token === '[') depth++;
    if (token === '}' || token === ']') depth--;
    if (['{', '[', ','].includes(token)) return token + newLine();
    if (['}', ']'].includes(token)) return newLine() + token;
    return token === ':' ? ': ' : token.trim();
  });
}
