import { keyword, splitAtCommas, unbracketed, type Token } from '#schema/sql';
import { bodyOf } from './clauses.ts';
import { includesName, sameName } from './names.ts';
import type { Clause } from './parse-table.ts';

/**
 * The texts that a CHECK allows in a column, if listing them is all that it does: `state IN ('a', 'b')`, or such lists,
 * `state = 'c'` and `state IS NULL` joined by OR. `columns` are all those of the table.
 */
export function listedValues(
  check: Clause,
  column: string,
  columns: readonly string[],
): string[] | undefined {
  // SQLite takes "a" for a string if no column has that name.
  const isText = ([token, more]: readonly Token[]): boolean =>
    more === undefined &&
    (token?.kind === 'string' || (token?.kind === 'quoted' && !includesName(columns, token.value)));

  const valuesOf = (expression: readonly Token[]): string[] | undefined => {
    const alternatives = splitAtOr(unbracketed(expression));
    if (alternatives.length > 1) {
      const lists = alternatives.map(valuesOf);
      return lists.every((list) => list !== undefined) ? lists.flat() : undefined;
    }
    const [subject, ...test] = withoutQualifier(alternatives[0] ?? []);
    if (!subject || !['word', 'quoted'].includes(subject.kind) || !sameName(subject.value, column))
      return undefined;
    if (['IS NULL', 'ISNULL'].includes(test.map(keyword).join(' '))) return [];

    const operator = test
      .slice(0, -1)
      .map((token) => keyword(token) || (token.kind === 'symbol' ? token.value : '?'))
      .join('');
    const operand = test.slice(-1);
    const items = operator === 'IN' ? splitAtCommas(operand[0]?.children ?? []) : [operand];
    return ['IN', '=', '=='].includes(operator) && items.every(isText)
      ? items.flat().map(({ value }) => value)
      : undefined;
  };

  const values = check.kind === 'check' ? valuesOf(bodyOf(check)) : undefined;
  return values?.length ? [...new Set(values)] : undefined;
}

function splitAtOr(tokens: readonly Token[]): (readonly Token[])[] {
  const at = tokens.findIndex((token) => keyword(token) === 'OR');
  return at < 0 ? [tokens] : [tokens.slice(0, at), ...splitAtOr(tokens.slice(at + 1))];
}

function withoutQualifier(tokens: readonly Token[]): readonly Token[] {
  return tokens[1]?.kind === 'symbol' && tokens[1].value === '.' ? withoutQualifier(tokens.slice(2)) : tokens;
}
