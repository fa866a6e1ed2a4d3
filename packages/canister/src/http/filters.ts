// The parameters that choose rows: `column=operator.value`, and the trees `and=(...)` and `or=(...)`.
import { failure, LIMITS } from '#schema';
import { allOf, findField } from '#schema/filters';
import {
  comparison,
  negatedIf,
  textSearch,
  valueOf,
  type Condition,
  type Deferred,
  type Operand,
} from './comparisons.ts';
import { badRequest, quoted } from './messages.ts';
import type { Scanner } from './scanner.ts';
import { embeddingsOf, refuseJsonPath, type Embedding, type Selection } from './selection.ts';

/** The conditions that the planner will count. */
function sizeOf(condition: Condition): number {
  if ('Not' in condition) return sizeOf(condition.Not);
  const parts = 'AllOf' in condition ? condition.AllOf : 'AnyOf' in condition ? condition.AnyOf : undefined;
  return parts?.reduce((sum, part) => sum + sizeOf(part), 0) ?? 1;
}

/** Each test of a relation repeats all its filters, so a short URL can ask for more than could be made before the planner counts. */
function counted(filter: { size: number }, condition: Condition): Condition {
  if ((filter.size += sizeOf(condition)) <= LIMITS.filterConditions) return condition;
  throw failure('LIMIT_EXCEEDED', `A filter may have at most ${LIMITS.filterConditions} conditions.`);
}

/** All that a selection's rows must meet, or undefined if that is nothing. */
export function conditionOf(selection: Selection, filter = { size: 0 }): Condition | undefined {
  const inner = embeddingsOf(selection).filter(({ isInner }) => isInner);
  const all = [
    ...selection.conditions.map((make) => make(filter)),
    ...inner.map((embedding) => hasRows(embedding, filter)),
  ];
  return all.length > 0 ? allOf(all) : undefined;
}

function hasRows({ relation, selection }: Embedding, whole: { size: number }): Condition {
  const filter = conditionOf(selection, whole);
  return counted(whole, { Related: { relation: relation.name, quantifier: { AtLeastOne: null }, filter } });
}

/** Reads `[not.]operator.value`. */
function readTest(selection: Selection, name: string, operand: Operand, isUnderNot: boolean): Deferred {
  const { table } = selection;
  const { scanner } = operand;
  const embedding = selection.embeddings.get(name);
  // A misspelt name is the likelier mistake, so it is reported before the operator.
  if (!embedding && name !== 'search') findField(table, name);
  const isNegated = scanner.takes('not.') !== isUnderNot;
  const operator =
    scanner.match(/[a-z]+(?:\(\w+\))?(?=\.)/y) ?? scanner.fail('an operator and a value, such as eq.5,');
  scanner.expect('.');

  if (embedding && !table.column.has(name)) {
    const word = operator === 'is' ? valueOf(operand) : undefined;
    if (word !== 'null' && word !== 'not_null')
      badRequest(`${quoted(name)} is a relation. It takes only is.null and not.is.null.`);
    return (filter) => negatedIf(isNegated !== (word === 'null'), hasRows(embedding, filter));
  }
  const condition = /^(pl|ph|w)?fts/.test(operator)
    ? negatedIf(isNegated, textSearch(table, name, operator, valueOf(operand)))
    : comparison(findField(table, name), operator, operand, isNegated);
  return (filter) => counted(filter, condition);
}

/** Reads `(condition,...)`. Under `not`, `and` becomes `or` over negated conditions, and the other way round. */
function readTree(
  selection: Selection,
  scanner: Scanner,
  isOr: boolean,
  isNegated: boolean,
  depth: number,
): Deferred {
  if (depth > LIMITS.filterDepth)
    throw failure('LIMIT_EXCEEDED', `A filter nests at most ${LIMITS.filterDepth} deep.`);
  const parts: Deferred[] = [];
  scanner.expect('(');
  do {
    scanner.skipSpaces();
    const word = scanner.match(/(?:not\.)?(?:and|or)(?=\()/y);
    if (word === undefined) {
      const name = scanner.name();
      refuseJsonPath(scanner);
      scanner.expect('.');
      parts.push(readTest(selection, name, { scanner, isInList: true }, isNegated));
    } else {
      const isFlipped = word.startsWith('not.');
      parts.push(readTree(selection, scanner, word.endsWith('or'), isNegated !== isFlipped, depth + 1));
    }
    scanner.skipSpaces();
  } while (scanner.takes(','));
  scanner.expect(')');
  return (filter) => {
    const conditions = parts.map((make) => make(filter));
    return isOr === isNegated ? { AllOf: conditions } : { AnyOf: conditions };
  };
}

/** Adds the filter of one parameter. `name` is a column, a relation, `and` or `or`. */
export function addFilter(selection: Selection, name: string, isNegated: boolean, scanner: Scanner): void {
  selection.conditions.push(
    name === 'and' || name === 'or'
      ? readTree(selection, scanner, name === 'or', isNegated, 1)
      : readTest(selection, name, { scanner, isInList: false }, isNegated),
  );
  scanner.expectEnd();
}
