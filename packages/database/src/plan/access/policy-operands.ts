import { Format, type Target, type ValueEngine } from '#engine';
import {
  failure,
  isCaller,
  isPlainObject,
  type BaseValue,
  type Literal,
  type ScalarLiteral,
  type Slot,
} from '#schema';
import type { Filter } from '#schema/filters';
import type { Operands } from '../sql/operands.ts';

/** A policy's filter in the form that the filter compiler takes: slots in place of values, and no lists. */
export function withSlots(filter: Filter<Literal>, literals: ScalarLiteral[]): Filter<Slot> {
  const anyOf = (list: Literal, equal: (item: Literal) => Filter<Literal>): Filter<Literal> => ({
    AnyOf: (list.value as readonly Literal[]).map(equal),
  });
  const unlisted = (node: Filter<Literal>): Filter<Literal> => {
    if ('NotIn' in node) return { Not: { In: node.NotIn } };
    if ('In' in node) return anyOf(node.In[1], (item) => ({ Eq: [node.In[0], item] }));
    if ('IgnoreCase' in node) {
      const test = node.IgnoreCase;
      if ('NotIn' in test) return { Not: { IgnoreCase: { In: test.NotIn } } };
      return 'In' in test ? anyOf(test.In[1], (item) => ({ IgnoreCase: { Eq: [test.In[0], item] } })) : node;
    }
    if (!('Json' in node && 'Extract' in node.Json[1])) return node;
    const [
      column,
      {
        Extract: [path, test],
      },
    ] = [node.Json[0], node.Json[1]];
    return 'In' in test ? anyOf(test.In, (Eq) => ({ Json: [column, { Extract: [path, { Eq }] }] })) : node;
  };
  const shape = JSON.stringify(filter, (_key, node: unknown) => {
    if (!isPlainObject(node)) return node;
    if (!('kind' in node)) return unlisted(node as Filter<Literal>);
    const literal = node as ScalarLiteral;
    return [literals.push(literal) - 1, literal.kind] satisfies Slot;
  });
  return JSON.parse(shape) as Filter<Slot>;
}

// quote() stops at a NUL, and a NUL in a policy's SQL marks a gap.
const AS_SQL = `SELECT iif(typeof(?1) = 'text' AND instr(?1, char(0)), 'CAST(x''' || hex(?1) || ''' AS TEXT)', quote(?1))`;

/** Writes a policy's values into its SQL, so that one text serves every statement. */
export class PolicyOperands implements Operands {
  constructor(
    readonly values: ValueEngine,
    readonly literals: readonly ScalarLiteral[],
    readonly callerSql: string,
  ) {}

  value(slot: Slot, target?: Target): string {
    const literal = this.literals[slot[0]] as ScalarLiteral;
    if (isCaller(literal)) return this.callerSql;
    // A row that is about to be written has no collation, and must be judged as it will be once stored.
    return this.constant(literal, target) + (literal.kind === 'text' ? ' COLLATE BINARY' : '');
  }

  jsonList(): never {
    throw failure('INTERNAL', "A policy's lists are spelled out before it is compiled.");
  }

  /** The kernel knows each value's stored form, and SQLite how to spell it. */
  constant(literal: ScalarLiteral, target?: Target): string {
    const statement = this.values.prepare({ sql: AS_SQL, params: [{ from: 'constant', literal, target }] });
    try {
      statement.run(Format.Values);
      return this.values.takeRows()[0]?.[0] as string;
    } finally {
      statement.dispose();
    }
  }

  derived(slot: Slot, _target: Target | undefined, derive: (value: BaseValue) => ScalarLiteral): string {
    return this.constant(derive((this.literals[slot[0]] as ScalarLiteral).value));
  }
}
