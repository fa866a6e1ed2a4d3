import { failure, type Slot } from '#schema';
import type { Filter, JsonFilter, RelationFilter, TextSearch, TextTest } from '#schema/filters';
import { checkLimit } from '../limits.ts';
import type { Operands } from '../sql/operands.ts';
import type { Field } from '../sql/source.ts';
import { balanced, quoted, tagOf } from '../sql/text.ts';
import { comparison, isNull, membership } from './comparisons.ts';
import { ignoringCase, operandsOf } from './ignore-case.ts';
import { jsonCondition } from './json.ts';
import { textMatch } from './matching.ts';

/** Counts the conditions of one operation, or of one policy. */
export interface ConditionCounts {
  conditions: number;
  /** Those that can fail on some stored value, such as JSON that is nested too deep. */
  fallibleConditions: number;
}

/** What the names and the values in a filter mean. */
export interface FilterScope {
  readonly operands: Operands;
  readonly counts: ConditionCounts;
  /** The fields that the filter asks a range of. */
  readonly ranges: Field[];
  /** Set when some rows are hidden from the caller: the condition that the current row is not. */
  readonly visible: string | undefined;
  /** The columns that an update sets. In an enum among them, it may look for a value that the enum has lost. */
  readonly assigned?: readonly string[];
  /** Absent where there are no rows of a table to search. */
  readonly search?: ((sought: TextSearch<Slot>) => string) | undefined;
  field(name: string): Field;
  related(filter: RelationFilter<Slot>, negated: boolean, depth: number): string;
}

/**
 * The conditions of a filter. Logic has two values, as in JavaScript: an expression that gives NULL counts as false,
 * which AND and OR preserve, and negations are pushed down to the single conditions, where an index can serve them.
 */
export function conditionsOf(
  filter: Filter<Slot> | undefined,
  scope: FilterScope,
  negated = false,
  depth = 0,
): string[] {
  if (!filter) return [];
  const { visible, counts } = scope;
  if (visible === undefined) return [compile(filter, scope, negated, depth)];

  // SQLite tests conditions in any order, and an error from a hidden row would show that the row is there.
  const terms = (negated ? [filter] : chain([filter], true)).map((term) => {
    const fallibleBefore = counts.fallibleConditions;
    const sql = compile(term, scope, negated, term === filter ? depth : depth + 1);
    if (counts.fallibleConditions > fallibleBefore) return `CASE WHEN ${visible} THEN ${sql} END`;
    // An index on a status would lead through everyone's rows, where the policy's leads through the caller's.
    return !negated && hasFewValues(soughtField(term, scope)) ? `likelihood(${sql}, 0.5)` : sql;
  });
  return terms.length > 1 ? [balanced(terms, ' AND ')] : terms;
}

/** The field that a condition lists the values of, if it does. */
export function soughtField(term: Filter<Slot>, names: Pick<FilterScope, 'field'>): Field | undefined {
  const name = 'Eq' in term ? term.Eq[0] : 'In' in term ? term.In[0] : undefined;
  return name === undefined ? undefined : names.field(name);
}

export const hasFewValues = (field: Field | undefined): boolean =>
  field?.type.kind === 'boolean' || field?.column?.values !== undefined;

type Filters = readonly Filter<Slot>[];

function compile(filter: Filter<Slot>, scope: FilterScope, negated: boolean, depth: number): string {
  checkLimit('filterDepth', depth);
  const tag = tagOf(filter);
  const body = (filter as Readonly<Record<string, unknown>>)[tag];
  switch (tag) {
    case 'Not':
      return compile(body as Filter<Slot>, scope, !negated, depth + 1);
    case 'And':
    case 'AllOf':
    case 'Or':
    case 'AnyOf': {
      const isAll = tag === 'And' || tag === 'AllOf';
      const terms = chain(body as Filters, isAll).map((term) => compile(term, scope, negated, depth + 1));
      if (terms.length > 0) return balanced(terms, isAll === negated ? ' OR ' : ' AND ');
      checkLimit('filterConditions', ++scope.counts.conditions);
      return isAll === negated ? '0' : '1';
    }
    case 'IgnoreCase': {
      checkLimit('filterConditions', ++scope.counts.conditions);
      // Folded text can be longer than a value may be.
      scope.counts.fallibleConditions++;
      const test = body as TextTest<Slot>;
      return ignoringCase(scope.operands, scope.field(operandsOf(test)[0]), test, negated);
    }
    default:
      checkLimit('filterConditions', ++scope.counts.conditions);
      if (tag === 'Related') return scope.related(body as RelationFilter<Slot>, negated, depth);
      if (tag === 'Search') return unless(negated, searched(body as TextSearch<Slot>, scope));
      return single(tag, body, scope, negated);
  }
}

/** The operands of a chain of one connective, in order. A chain may be far deeper than the stack. */
export function chain(operands: Filters, isAll: boolean): Filter<Slot>[] {
  const terms: Filter<Slot>[] = [];
  const pending = [...operands];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const links = next as Readonly<Partial<Record<'And' | 'AllOf' | 'Or' | 'AnyOf', Filters>>>;
    const inner = isAll ? (links.And ?? links.AllOf) : (links.Or ?? links.AnyOf);
    if (inner) for (const operand of inner) pending.push(operand);
    else checkLimit('filterConditions', terms.push(next));
  }
  return terms.reverse();
}

const unless = (negated: boolean, condition: string): string =>
  negated ? `(${condition}) IS NOT TRUE` : condition;

/** A value to be left out must always be one of the enum's: misspelt, it would make the update reach every row. */
function soughtIn(scope: FilterScope, field: Field, isIncluded: boolean): Field {
  const { column } = field;
  if (!isIncluded || !column?.values || !scope.assigned?.includes(field.name)) return field;
  return { ...field, column: { ...column, values: undefined } };
}

function searched(sought: TextSearch<Slot>, { search }: FilterScope): string {
  if (search) return search(sought);
  throw failure('INVALID_QUERY', 'A group cannot be searched. Put the search in `filter`, not in `having`.');
}

function single(tag: string, body: unknown, scope: FilterScope, negated: boolean): string {
  const isNullTest = tag === 'IsNull' || tag === 'NotNull';
  const field = scope.field(isNullTest ? (body as string) : (body as readonly [string])[0]);
  if (field.isFallible || tag === 'Like') scope.counts.fallibleConditions++;
  if (isNullTest) return isNull(field, negated === (tag === 'IsNull'));
  const operand = (body as readonly [string, Slot])[1];
  const { operands } = scope;
  switch (tag) {
    case 'Eq':
    case 'Ne':
      return comparison(operands, soughtIn(scope, field, negated === (tag === 'Ne')), tag, operand, negated);
    case 'Gt':
    case 'Ge':
    case 'Lt':
    case 'Le':
      scope.ranges.push(field);
      return comparison(operands, field, tag, operand, negated);
    case 'In':
    case 'NotIn':
      return unless(
        negated === (tag === 'In'),
        membership(operands, soughtIn(scope, field, negated === (tag === 'NotIn')), operand),
      );
    case 'Like':
    case 'StartsWith':
      scope.ranges.push(field);
      return unless(negated, textMatch(operands, field, tag, operand));
    case 'Contains':
    case 'EndsWith':
      return unless(negated, textMatch(operands, field, tag, operand));
    case 'Json':
      return unless(negated, jsonCondition(operands, field, operand as unknown as JsonFilter<Slot>));
    default:
      throw failure('INVALID_QUERY', `There is no filter ${quoted(tag)}.`);
  }
}
