// The parameters that choose rows: `column=operator.value`, and the trees `and=(...)` and `or=(...)`.
import { failure, LIMITS } from '#schema';
import { allOf, findField } from '#schema/filters';
import { comparison, negatedIf, textSearch, valueOf, type Condition, type Operand } from './comparisons.ts';
import { badRequest, quoted } from './messages.ts';
import type { Scanner } from './scanner.ts';
import { embeddingsOf, findEmbedding, refuseJsonPath, type Embedding, type Selection } from './selection.ts';

type Deferred = () => Condition;

/** All that a selection's rows must meet, or undefined if that is nothing. */
export function conditionOf(selection: Selection): Condition | undefined {
  const inner = embeddingsOf(selection).filter(({ isInner }) => isInner);
  const all = [...selection.conditions.map((make) => make()), ...inner.map(hasRows)];
  return all.length > 0 ? allOf(all) : undefined;
}

function hasRows({ relation, selection }: Embedding): Condition {
  const filter = conditionOf(selection);
  return { Related: { relation: relation.name, quantifier: { AtLeastOne: null }, filter } };
}

/** Reads `[not.]operator.value`. */
function readTest(selection: Selection, name: string, operand: Operand, isUnderNot: boolean): Deferred {
  const { table } = selection;
  const { scanner } = operand;
  const embedding = findEmbedding(selection, name);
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
    return () => negatedIf(isNegated !== (word === 'null'), hasRows(embedding));
  }
  const condition = /^(pl|ph|w)?fts/.test(operator)
    ? negatedIf(isNegated, textSearch(table, name, operator, valueOf(operand)))
    : comparison(findField(table, name), operator, operand, isNegated);
  return () => condition;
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
  return () => {
    const conditions = parts.map((make) => make());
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
