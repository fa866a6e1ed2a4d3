import { counted } from '../counted.ts';
import type { Filter, RelationFilter } from '../filters/model.ts';
import {
  RIGHTS,
  type Allowance,
  type ColumnRight,
  type RelationDef,
  type Right,
  type TableDef,
} from '../model/definitions.ts';
import type { Literal, ScalarLiteral } from '../model/values.ts';
import { isCaller } from './caller.ts';

const COMPARISONS: Readonly<Record<string, string>> = {
  Eq: 'is',
  Ne: 'is not',
  Gt: 'is more than',
  Ge: 'is at least',
  Lt: 'is less than',
  Le: 'is at most',
  In: 'is one of',
  NotIn: 'is none of',
  Like: 'is like',
  Contains: 'contains',
  StartsWith: 'starts with',
  EndsWith: 'ends with',
  HasKey: 'has the key',
  IsNull: 'is null',
  NotNull: 'is not null',
};

function valueInWords(literal: Literal): string {
  if (isCaller(literal)) return 'the caller';
  if (literal.kind === 'list') return literal.value.map(valueInWords).join(', ');
  const { kind, value } = literal as ScalarLiteral;
  if (value instanceof Uint8Array)
    return `0x${Array.from(value, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
  if (value instanceof Date) return value.toISOString();
  return kind === 'text' ? JSON.stringify(value) : (value?.toString() ?? 'null');
}

/** The one key of a variant, and what it holds. */
const partsOf = (variant: object): [tag: string, body: unknown] =>
  Object.entries(variant)[0] as [string, unknown];

function testInWords(subject: string, tag: string, operand: unknown): string {
  if (tag === 'Json') return testInWords(subject, ...partsOf(operand as object));
  if (tag === 'Extract') {
    const [path, test] = operand as [string, object];
    return testInWords(`${subject} at ${path}`, ...partsOf(test));
  }
  const value = typeof operand === 'string' ? operand : operand ? valueInWords(operand as Literal) : '';
  return `${subject} ${COMPARISONS[tag] ?? tag} ${value}`.trimEnd();
}

function relatedInWords(
  table: TableDef,
  { relation: name, quantifier, filter }: RelationFilter<Literal>,
  prefix: string,
): string {
  const { many, target } = table.relations.get(name) as RelationDef;
  const path = prefix + name;
  const isAny = !filter || ('AllOf' in filter && filter.AllOf.length === 0);
  if (isAny)
    return 'Every' in quantifier
      ? 'true'
      : `${path} is ${'NotAny' in quantifier ? '' : 'not '}${many ? 'empty' : 'null'}`;
  // A negation inside would read as if a missing row matched, so only plain conditions are folded into a path.
  if (!many && !('Not' in filter)) return filterInWords(target, filter, `${path}.`);
  const amount = 'AtLeastOne' in quantifier ? 'a row' : 'Every' in quantifier ? 'only rows' : 'no row';
  return `${path} has ${amount} where (${filterInWords(target, filter, '', true)})`;
}

function filterInWords(table: TableDef, filter: Filter<Literal>, prefix = '', isOutermost = false): string {
  if ('Related' in filter) return relatedInWords(table, filter.Related, prefix);
  if ('Not' in filter) return `not (${filterInWords(table, filter.Not, prefix, true)})`;
  if ('IgnoreCase' in filter) return `${filterInWords(table, filter.IgnoreCase, prefix)} (ignoring case)`;
  const [tag, body] = partsOf(filter);
  if (tag === 'AllOf' || tag === 'AnyOf') {
    const parts = (body as Filter<Literal>[]).map((part) => filterInWords(table, part, prefix));
    if (parts.length < 2) return parts[0] ?? String(tag === 'AllOf');
    const text = parts.join(tag === 'AllOf' ? ' and ' : ' or ');
    return isOutermost ? text : `(${text})`;
  }
  const [column, operand] = typeof body === 'string' ? [body] : (body as [string, unknown]);
  return testInWords(prefix + column, tag, operand);
}

function allowanceInWords(table: TableDef, right: Right, { filter, anonymous }: Allowance): string {
  const who = anonymous ? 'Anyone, signed in or not,' : 'Anyone signed in';
  if (!filter) return `${who} may ${right} any row.`;
  const when = right === 'update' ? ', before and after the update' : '';
  return `${who} may ${right} a row if ${filterInWords(table, filter, '', true)}${when}.`;
}

const COLUMN_VERBS: Readonly<Record<ColumnRight, string>> = {
  read: 'read',
  insert: 'given in an insert',
  update: 'updated',
};

/** What callers with no grant may do with a table, a sentence for each rule. */
export function rulesInWords(table: TableDef): string[] {
  const { allowed, rowsPerOwner } = table.rules;
  const sentences = RIGHTS.flatMap((right) =>
    allowed[right].map((allowance) => allowanceInWords(table, right, allowance)),
  );
  const closed = RIGHTS.filter((right) => allowed[right].length === 0);
  if (closed.length > 0) sentences.push(`Only a grant gives ${closed.join(', ')}.`);
  for (const column of table.columns) {
    if (column.isOwner)
      sentences.push(`${column.name} is filled from the caller, and only a grant changes it.`);
    for (const right of ['read', 'insert', 'update'] as const) {
      const filter = table.rules.protected[right].get(column);
      if (!filter) continue;
      const isNever = 'AnyOf' in filter && filter.AnyOf.length === 0;
      const otherwise = isNever ? '' : `, or if ${filterInWords(table, filter, '', true)}`;
      sentences.push(`${column.name} can be ${COLUMN_VERBS[right]} only with a grant${otherwise}.`);
    }
  }
  if (rowsPerOwner !== undefined)
    sentences.push(`A caller with no grant may own at most ${counted(rowsPerOwner, 'row')}.`);
  return sentences;
}
