import { failure, type RelationDef, type Slot } from '#schema';
import type { Filter, JsonFilter, RelationFilter } from '#schema/filters';
import { checkLimit } from '../planning.ts';
import type { Builder } from '../sql/builder.ts';
import { isRelatedTo, relatedRows } from '../sql/related-rows.ts';
import { identifiesRow, Source, type Field } from '../sql/source.ts';
import { shown, tagOf, where } from '../sql/text.ts';
import { comparison, isNull, membership } from './comparisons.ts';
import { jsonCondition } from './json.ts';
import { textMatch } from './matching.ts';

/** What the names in a filter mean. */
export interface Names {
  field(name: string): Field;
  relation(name: string): readonly [Source, RelationDef];
}

export interface FilterScope extends Names {
  readonly builder: Builder;
  /** The first depth that is free for a subquery's table. */
  readonly free: number;
  /** How many relation filters this one is inside. */
  readonly related: number;
  /** The fields that the filter asks a range of. */
  readonly ranges: Field[];
}

export function tableScope(builder: Builder, source: Source, free: number, related = 0): FilterScope {
  return {
    builder,
    free,
    related,
    ranges: [],
    field: (name) => source.field(name),
    relation: (name) => [source, builder.planning.rights.relation(source.table, name)],
  };
}

/**
 * The conditions of a filter. Logic has two values, as in JavaScript: an expression that gives NULL counts as false,
 * which AND and OR preserve, and negations are pushed down to the single conditions, where an index can serve them.
 */
export function conditionsOf(filter: Filter<Slot> | undefined, scope: FilterScope): string[] {
  return filter ? [compile(filter, scope, false, 0)] : [];
}

type Operands = readonly Filter<Slot>[];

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
      const terms = chain(body as Operands, isAll).map((term) => compile(term, scope, negated, depth + 1));
      if (terms.length > 0) return balanced(terms, isAll === negated ? ' OR ' : ' AND ');
      checkLimit('filterConditions', ++scope.builder.planning.conditions);
      return isAll === negated ? '0' : '1';
    }
    default:
      checkLimit('filterConditions', ++scope.builder.planning.conditions);
      if (tag === 'Related') return related(body as RelationFilter<Slot>, scope, negated, depth);
      return single(tag, body, scope, negated);
  }
}

/** The operands of a chain of one connective, in order. A chain may be far deeper than the stack. */
function chain(operands: Operands, isAll: boolean): Filter<Slot>[] {
  const terms: Filter<Slot>[] = [];
  const pending = [...operands];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const links = next as Readonly<Partial<Record<'And' | 'AllOf' | 'Or' | 'AnyOf', Operands>>>;
    const inner = isAll ? (links.And ?? links.AllOf) : (links.Or ?? links.AnyOf);
    if (inner) for (const operand of inner) pending.push(operand);
    else checkLimit('filterConditions', terms.push(next));
  }
  return terms.reverse();
}

/** SQLite limits the height of an expression, and a flat chain is as high as it is long. */
function balanced(terms: readonly string[], connective: string): string {
  if (terms.length <= 4) return `(${terms.join(connective)})`;
  const half = terms.length >> 1;
  return `(${balanced(terms.slice(0, half), connective)}${connective}${balanced(terms.slice(half), connective)})`;
}

const unless = (negated: boolean, condition: string): string =>
  negated ? `(${condition}) IS NOT TRUE` : condition;

function single(tag: string, body: unknown, scope: FilterScope, negated: boolean): string {
  if (tag === 'IsNull' || tag === 'NotNull')
    return isNull(scope.field(body as string), negated === (tag === 'IsNull'));
  const [name, operand] = body as readonly [string, Slot];
  const { builder } = scope;
  const field = scope.field(name);
  switch (tag) {
    case 'Eq':
    case 'Ne':
      return comparison(builder, field, tag, operand, negated);
    case 'Gt':
    case 'Ge':
    case 'Lt':
    case 'Le':
      scope.ranges.push(field);
      return comparison(builder, field, tag, operand, negated);
    case 'In':
    case 'NotIn':
      return unless(negated === (tag === 'In'), membership(builder, field, operand));
    case 'Like':
    case 'StartsWith':
      scope.ranges.push(field);
      return unless(negated, textMatch(builder, field, tag, operand));
    case 'Contains':
    case 'EndsWith':
      return unless(negated, textMatch(builder, field, tag, operand));
    case 'Json':
      return unless(negated, jsonCondition(builder, field, operand as unknown as JsonFilter<Slot>));
    default:
      throw failure('INVALID_QUERY', `There is no filter ${shown(tag)}.`);
  }
}

/** Whether a filter lists the values of a unique column, so that an index finds its few rows. */
function picksRows(source: Source, filter: Filter<Slot>): boolean {
  return chain([filter], true).some((term) => {
    const name = 'Eq' in term ? term.Eq[0] : 'In' in term ? term.In[0] : undefined;
    return name !== undefined && identifiesRow(source.table, [source.field(name)]);
  });
}

/** It sees only the related rows that the caller may read. */
function related(
  { relation: name, quantifier, filter }: RelationFilter<Slot>,
  scope: FilterScope,
  negated: boolean,
  depth: number,
): string {
  checkLimit('relationDepth', scope.related + 1);
  const { builder, free } = scope;
  const [parent, relation] = scope.relation(name);
  const target = Source.at(relation.target, free);
  const sought = builder.planning.rights.readable(target);

  // Every row matches when none fails to.
  const isEvery = 'Every' in quantifier;
  const isWanted = negated !== 'AtLeastOne' in quantifier;
  const inner = tableScope(builder, target, free + 1, scope.related + 1);
  if (filter) sought.push(compile(filter, inner, isEvery, depth + 1));
  else if (isEvery) sought.push('0');
  // EXISTS is asked of each row in turn. From a few related rows it is quicker to go the other way.
  if (isWanted && !isEvery && filter && picksRows(target, filter)) {
    return isRelatedTo(builder, parent, relation, target, sought, free);
  }
  const { tables, conditions } = relatedRows(builder, parent, relation, target, free);
  const exists = `EXISTS (SELECT 1 FROM ${tables.join(' CROSS JOIN ')}${where([...conditions, ...sought])})`;
  return isWanted ? exists : `NOT ${exists}`;
}
