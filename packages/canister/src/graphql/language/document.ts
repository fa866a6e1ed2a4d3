// A parsed document. Each `token` is the offset of the node's first token.

export type ValueNode = { readonly token: number } & (
  | {
      readonly kind: 'Variable' | 'Int' | 'Float' | 'String' | 'Boolean' | 'Null' | 'Enum';
      readonly text: string;
    }
  | { readonly kind: 'List'; readonly items: readonly ValueNode[] }
  | { readonly kind: 'Object'; readonly entries: Entries }
);

/** Arguments, or the fields of an input object. */
export type Entries = readonly { readonly name: string; readonly value: ValueNode; readonly token: number }[];

export interface DirectiveNode {
  readonly name: string;
  readonly args: Entries;
  readonly token: number;
}

interface Directed {
  readonly directives: readonly DirectiveNode[];
  readonly token: number;
}

export interface FieldNode extends Directed {
  readonly kind: 'Field';
  /** Its alias, or else its name. */
  readonly key: string;
  readonly name: string;
  readonly args: Entries;
  readonly selections: readonly SelectionNode[] | undefined;
}

export interface FragmentNode extends Directed {
  readonly kind: 'Fragment';
  readonly on: string | undefined;
  readonly selections: readonly SelectionNode[];
}

export interface SpreadNode extends Directed {
  readonly kind: 'Spread';
  readonly name: string;
}

export type SelectionNode = FieldNode | FragmentNode | SpreadNode;

export type TypeNode = string | { readonly wrapper: 'LIST' | 'NON_NULL'; readonly of: TypeNode };

export interface VariableNode extends Directed {
  readonly name: string;
  readonly type: TypeNode;
  readonly fallback: ValueNode | undefined;
}

export interface OperationNode extends Directed {
  readonly kind: 'query' | 'mutation' | 'subscription';
  readonly name: string | undefined;
  readonly variables: readonly VariableNode[];
  readonly selections: readonly SelectionNode[];
}

export interface DocumentNode {
  readonly operations: readonly OperationNode[];
  readonly fragments: readonly (FragmentNode & { readonly name: string })[];
}
