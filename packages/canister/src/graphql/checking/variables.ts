import { DocumentError, quoted, refuse } from '../document-error.ts';
import type { TypeNode, ValueNode, VariableNode } from '../language/document.ts';
import { checkLimit } from '../limits.ts';
import { typeText, type GraphqlSchema, type Type } from '../schema/types.ts';
import type { SentVariables } from '../sent-variables.ts';
import { JsonValues } from './json-values.ts';

interface Variable {
  readonly node: VariableNode;
  readonly type: Type;
  /** Undefined if it has none. */
  readonly value: unknown;
  /** How many values it holds. */
  readonly weight: number;
}

/** Reads the values in the document. */
interface Defaults {
  /** How many it has read. */
  readonly total: number;
  read(node: ValueNode, type: Type, name: string): unknown;
  json(node: ValueNode): string | undefined;
}

function fits(type: Type, wanted: Type): boolean {
  if (type.kind === 'NON_NULL') return fits(type.ofType, wanted.kind === 'NON_NULL' ? wanted.ofType : wanted);
  return type.kind === 'LIST' && wanted.kind === 'LIST' ? fits(type.ofType, wanted.ofType) : type === wanted;
}

function inputTypeOf(node: TypeNode, schema: GraphqlSchema, token: number): Type {
  if (typeof node !== 'string') return { kind: node.wrapper, ofType: inputTypeOf(node.of, schema, token) };
  const type = schema.types.get(node) ?? refuse(`There is no type ${quoted(node)}.`, token);
  return type.kind === 'OBJECT'
    ? refuse(`A variable cannot have the type ${node}, which is not for input.`, token)
    : type;
}

/** The variables of one operation. */
export class Variables {
  readonly #defined = new Map<string, Variable>();
  readonly #used = new Set<string>();
  readonly #given: SentVariables | undefined;
  readonly #values: Defaults;

  /** `given` is undefined for an operation that is only checked. */
  constructor(
    nodes: readonly VariableNode[],
    given: SentVariables | undefined,
    schema: GraphqlSchema,
    values: Defaults,
  ) {
    this.#given = given;
    this.#values = values;
    const json = new JsonValues(given);
    for (const node of nodes) {
      const { name, token, fallback } = node;
      if (this.#defined.has(name)) refuse(`There are two variables called ${quoted(name)}.`, token);
      checkLimit('variableName', name.length, token);
      const type = inputTypeOf(node.type, schema, token);
      const readBefore = values.total;
      let value = fallback && values.read(fallback, type, name);
      let weight = values.total - readBefore || 1;
      const before = json.count;
      json.token = token;
      if (given && Object.hasOwn(given.values, name)) {
        value = json.read(given.values[name], type, name);
        weight = json.count - before;
      } else if (given && !fallback && type.kind === 'NON_NULL') json.fail(`${name} needs a value.`);
      this.#defined.set(name, { node, type, value, weight });
    }
  }

  use(name: string, token: number, wanted: Type, isLive: boolean): Variable {
    const variable = this.#find(name, token);
    const { type, value, node } = variable;
    const isRequired = wanted.kind === 'NON_NULL';
    const hasDefault = node.fallback !== undefined && node.fallback.kind !== 'Null';
    if (!fits(type, isRequired && hasDefault ? wanted.ofType : wanted))
      refuse(
        `The variable ${quoted(name)} has the type ${typeText(type)}, and is used as ${typeText(wanted)}.`,
        token,
      );
    if (isLive && isRequired && value === null)
      throw new DocumentError(
        'INVALID_VALUE',
        `The variable ${quoted(name)} is null, and is used as ${typeText(wanted)}.`,
        token,
      );
    return variable;
  }

  /** A variable inside a JSON value or a blob, as it was sent. */
  json(name: string, token: number): string | undefined {
    const { fallback } = this.#find(name, token).node;
    if (!this.#given) return '0';
    return Object.hasOwn(this.#given.values, name)
      ? this.#given.textOf(this.#given.values[name], name)
      : fallback && this.#values.json(fallback);
  }

  checkAllUsed(): void {
    this.#defined.forEach(({ node }, name) => {
      if (!this.#used.has(name)) refuse(`The variable ${quoted(name)} is never used.`, node.token);
    });
  }

  #find(name: string, token: number): Variable {
    this.#used.add(name);
    return this.#defined.get(name) ?? refuse(`The variable ${quoted(name)} is not defined.`, token);
  }
}
