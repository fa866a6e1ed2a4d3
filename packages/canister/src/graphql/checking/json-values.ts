import { KINDS } from '#schema';
import { DocumentError, quoted } from '../document-error.ts';
import { checkLimit } from '../limits.ts';
import { JSON_VALUE } from '../schema/scalars.ts';
import { typeText, type InputType, type Type } from '../schema/types.ts';
import { isObject, type SentVariables } from '../sent-variables.ts';

/** How many values a scalar counts as. */
export const weightOf = (value: unknown): number =>
  typeof value === 'string' || value instanceof Uint8Array ? 1 + Math.floor(value.length / 100) : 1;

/** Completes "it must be ...". */
export function expectationOf(type: Type): string {
  if (type.kind === 'SCALAR') return type.expected;
  return type.kind === 'ENUM' ? `one of ${type.values.join(', ')}` : `of the type ${typeText(type)}`;
}

/** Checks the values of variables against their types, and reads them. */
export class JsonValues {
  count = 0;
  /** That of the variable's definition. */
  token = 0;
  readonly #sent: SentVariables | undefined;

  constructor(sent: SentVariables | undefined) {
    this.#sent = sent;
  }

  /** `path` leads from the variable to the value. */
  read(value: unknown, type: Type, path: string, depth = 0): unknown {
    checkLimit('depth', depth, this.token);
    const wanted = type.kind === 'NON_NULL' ? type.ofType : type;
    const read =
      value === null ? (wanted === type ? null : undefined) : this.#present(value, wanted, path, depth);
    if (read === undefined) {
      const isBroken = typeof value === 'string' && KINDS.text.accept(value) === undefined;
      const problem = isBroken
        ? 'has a lone surrogate, which is not Unicode'
        : `must be ${expectationOf(wanted)}`;
      this.fail(`${path} ${problem}.`);
    }
    checkLimit('values', (this.count += weightOf(read)), this.token);
    return read;
  }

  fail(problem: string): never {
    throw new DocumentError('INVALID_VALUE', `The variable $${problem}`, this.token);
  }

  #present(value: unknown, type: Type, path: string, depth: number): unknown {
    switch (type.kind) {
      case 'SCALAR':
        return type === JSON_VALUE ? this.#sent?.textOf(value, path) : type.fromJson(value);
      case 'INPUT_OBJECT':
        return isObject(value) ? this.#object(value, type, path, depth) : undefined;
      case 'ENUM':
        return type.values.includes(value as string) ? value : undefined;
      case 'LIST':
        if (!Array.isArray(value)) return [this.read(value, type.ofType, path, depth + 1)];
        checkLimit('values', this.count + value.length, this.token);
        return value.map((item, index) => this.read(item, type.ofType, `${path}[${index}]`, depth + 1));
      default:
        return undefined;
    }
  }

  #object(
    value: Readonly<Record<string, unknown>>,
    { inputs }: InputType,
    path: string,
    depth: number,
  ): unknown {
    const given: Record<string, unknown> = {};
    for (const name in value) {
      const input = inputs.byName.get(name) ?? this.fail(`${path} takes no ${quoted(name)}.`);
      given[name] = this.read(value[name], input.type, `${path}.${name}`, depth + 1);
    }
    for (const name of inputs.required) if (!(name in given)) this.fail(`${path} needs "${name}".`);
    return given;
  }
}
