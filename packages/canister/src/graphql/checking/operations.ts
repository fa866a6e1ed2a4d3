import { quoted, refuse } from '../document-error.ts';
import type { DirectiveNode, DocumentNode, FragmentNode, OperationNode } from '../language/document.ts';
import { checkLimit } from '../limits.ts';
import type { Chosen, GraphqlSchema } from '../schema/types.ts';
import type { SentVariables } from '../sent-variables.ts';
import { Selections } from './selections.ts';
import { Values } from './values.ts';
import { Variables } from './variables.ts';

export function operationIn({ operations }: DocumentNode, name: string | undefined): OperationNode {
  if (name)
    return (
      operations.find((each) => each.name === name) ??
      refuse(`The document has no operation ${quoted(name)}.`)
    );
  if (operations.length > 1) refuse('The document has several operations. Name the one to run.');
  return operations[0] ?? refuse('The document has no operation.');
}

function refuseDirectives({ directives }: { readonly directives: readonly DirectiveNode[] }): void {
  const first = directives[0];
  if (first) refuse(`There is no directive ${quoted(first.name)} for a definition.`, first.token);
}

/** Checks the whole document, and gives the top fields of the operation that is to run. */
export function checkDocument(
  schema: GraphqlSchema,
  document: DocumentNode,
  running: OperationNode,
  given: SentVariables,
): Chosen[] {
  const fragments = new Map<string, FragmentNode>();
  document.fragments.forEach((fragment) => {
    if (fragments.has(fragment.name))
      refuse(`There are two fragments called ${quoted(fragment.name)}.`, fragment.token);
    refuseDirectives(fragment);
    fragments.set(fragment.name, fragment);
  });

  const values = new Values();
  const walk = new Selections(schema, fragments, values);
  const names = new Set<string | undefined>();
  let chosen: Chosen[] = [];
  document.operations.forEach((operation) => {
    const { kind, name, selections, token } = operation;
    if (kind === 'subscription') refuse('There are no subscriptions, since a canister cannot push.', token);
    if (name === undefined && document.operations.length > 1)
      refuse('Each of several operations needs a name.', token);
    if (names.has(name)) refuse(`There are two operations called ${quoted(name ?? '')}.`, token);
    names.add(name);
    refuseDirectives(operation);
    operation.variables.forEach(refuseDirectives);
    const isLive = operation === running;
    values.variables = new Variables(operation.variables, isLive ? given : undefined, schema, values);
    const fields = walk.choose(schema[kind], [{ selections, isLive, depth: 1, within: [] }]);
    values.variables.checkAllUsed();
    if (isLive) chosen = fields;
  });

  fragments.forEach(({ token }, name) => {
    if (!walk.usedFragments.has(name)) refuse(`The fragment ${quoted(name)} is never used.`, token);
  });
  checkLimit('topFields', chosen.length, running.token);
  return chosen;
}
