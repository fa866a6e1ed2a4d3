import { typeText, type GraphqlSchema, type Inputs, type NamedType } from './types.ts';

const inputLines = ({ byName }: Inputs): string[] =>
  [...byName.values()].map(({ name, type }) => `${name}: ${typeText(type)}`);

const block = (head: string, lines: readonly string[]): string => `${head} {\n  ${lines.join('\n  ')}\n}\n`;

function definition(type: NamedType): string {
  switch (type.kind) {
    case 'SCALAR':
      return `${JSON.stringify(type.description)}\nscalar ${type.name}\n`;
    case 'ENUM':
      return block(`enum ${type.name}`, type.values);
    case 'INPUT_OBJECT':
      return block(`input ${type.name}`, inputLines(type.inputs));
    case 'OBJECT':
      return block(
        `type ${type.name}`,
        [...type.fields.values()].map(({ name, args, type: result }) => {
          const listed = args.byName.size > 0 ? `(${inputLines(args).join(', ')})` : '';
          return `${name}${listed}: ${typeText(result)}`;
        }),
      );
  }
}

/** The schema in GraphQL's definition language, without what every schema has. */
export function printSchema({ types }: GraphqlSchema): string {
  const own = [...types.values()].filter(
    ({ kind, name, description }) => !name.startsWith('__') && (kind !== 'SCALAR' || description),
  );
  // Without this block, a class called Subscription would be taken for the root of subscriptions.
  return [block('schema', ['query: Query', 'mutation: Mutation']), ...own.map(definition)].join('\n');
}
