// Raw SQL knows no column types. This reads just enough of a statement to tell which column a name or a value goes with.
import type { ColumnInfo, TableInfo } from '#client';
import { foldName, keyword, splitAtCommas, tokenize, type Token } from '#schema/sql';

/** A string or a parameter in a statement. */
export interface StatementValue {
  readonly start: number;
  readonly end: number;
  /** A string's text, or a parameter's place among the values, from 0. */
  readonly source: string | number;
  /** The column that it is compared with or written to, if the statement makes that plain. */
  readonly column: ColumnInfo | undefined;
}

type Tokens = readonly Token[];
type Placed = [value: Token, column: ColumnInfo];

const isSymbol = (token: Token | undefined, symbols: string): boolean =>
  token?.kind === 'symbol' && symbols.includes(token.value);
const nameOf = (token: Token | undefined): string | undefined =>
  token?.kind === 'word' || token?.kind === 'quoted' ? foldName(token.value) : undefined;
const isOperator = (token: Token | undefined): boolean =>
  isSymbol(token, '=<>!') || /^(?:IS|NOT|IN|BETWEEN|DISTINCT|FROM)$/.test(keyword(token));

/** The statement's own tokens, and those of each pair of brackets in it. */
const levelsOf = (tokens: Tokens): Tokens[] => [
  tokens,
  ...tokens.flatMap(({ kind, children }) => (kind === 'group' ? levelsOf(children) : [])),
];

/** Gives each plain value of a list the column at its place. */
const placeValues = (list: Tokens, columns: readonly (ColumnInfo | undefined)[]): Placed[] =>
  splitAtCommas(list).flatMap(([first, ...more], index): Placed[] => {
    const column = columns[index];
    return first && column && more.every(({ kind }) => kind === 'number') ? [[first, column]] : [];
  });

/** What a statement says of the columns of the tables that it names. */
export class StatementColumns {
  /** The tables that the statement names. */
  readonly tables: readonly TableInfo[];
  readonly #tokens: Tokens;
  readonly #byAlias = new Map<string, TableInfo[]>();
  /** What `expression AS name` stands for: a column, or nothing that is known. */
  readonly #renamed = new Map<string, ColumnInfo | undefined>();

  constructor(sql: string, described: readonly TableInfo[]) {
    this.#tokens = tokenize(sql);
    const levels = levelsOf(this.#tokens);
    const named = new Set<TableInfo>();
    for (const tokens of levels) {
      tokens.forEach((token, at) => {
        const table = described.find(({ storedName }) => foldName(storedName) === nameOf(token));
        const before = tokens[at - 1];
        if (
          !table ||
          !(
            /^(?:FROM|JOIN|INTO|UPDATE|ABORT|FAIL|IGNORE|REPLACE|ROLLBACK)$/.test(keyword(before)) ||
            isSymbol(before, ',.')
          )
        )
          return;
        named.add(table);
        for (const alias of [token, tokens[at + (keyword(tokens[at + 1]) === 'AS' ? 2 : 1)]].flatMap(
          (each) => nameOf(each) ?? [],
        ))
          this.#byAlias.set(alias, [...(this.#byAlias.get(alias) ?? []), table]);
      });
    }
    this.tables = [...named];
    // Inner queries come first, since outer ones use the names that they give.
    for (const tokens of levels.toReversed()) {
      tokens.forEach((token, at) => {
        const alias = keyword(token) === 'AS' ? nameOf(tokens[at + 1]) : undefined;
        if (alias !== undefined && !this.#byAlias.has(alias))
          this.#renamed.set(alias, this.#endingAt(tokens, at - 1));
      });
    }
  }

  /** The column that a result's heading shows. */
  ofResult(heading: string): ColumnInfo | undefined {
    const name = foldName(heading);
    if (this.#renamed.has(name)) return this.#renamed.get(name);
    const expression = tokenize(heading);
    return (
      this.#selected(name) ??
      this.#named(undefined, name) ??
      this.#endingAt(expression, expression.length - 1)
    );
  }

  /** In the order of the text. */
  values(): StatementValue[] {
    const values: StatementValue[] = [];
    const placed = new Map([...this.#insertedColumns(), ...this.#pairedColumns()]);
    let parameters = 0;
    const visit = (tokens: Tokens, listOf: ColumnInfo | undefined): void => {
      tokens.forEach((token, at) => {
        if (token.kind === 'group') {
          visit(token.children, keyword(tokens[at - 1]) === 'IN' ? this.#leftOf(tokens, at) : undefined);
          return;
        }
        const isParameter = isSymbol(token, '?');
        if (!isParameter && token.kind !== 'string') return;
        const next = tokens[at + 1];
        const number = isParameter && next?.kind === 'number' && next.start === token.end ? next : undefined;
        const position = number ? Number(number.value) : parameters + 1;
        if (isParameter) parameters = Math.max(parameters, position);
        const after = at + (number ? 2 : 1);
        const isListed =
          (at === 0 || isSymbol(tokens[at - 1], ',')) &&
          (after === tokens.length || isSymbol(tokens[after], ','));
        const isJoined = isSymbol(tokens[at - 1], '|') || isSymbol(tokens[after], '|');
        const compared = isJoined ? undefined : (this.#leftOf(tokens, at) ?? this.#rightOf(tokens, after));
        values.push({
          start: token.start,
          end: (number ?? token).end,
          source: isParameter ? position - 1 : token.value,
          column: placed.get(token) ?? (isListed ? listOf : compared),
        });
      });
    };
    visit(this.#tokens, undefined);
    return values;
  }

  /** The columns that are matched with LIKE or GLOB. */
  matchedColumns(): ColumnInfo[] {
    return levelsOf(this.#tokens).flatMap((tokens) =>
      tokens.flatMap((token, at) => {
        if (!/^(?:LIKE|GLOB)$/.test(keyword(token))) return [];
        return this.#endingAt(tokens, at - (keyword(tokens[at - 1]) === 'NOT' ? 2 : 1)) ?? [];
      }),
    );
  }

  /** Undefined unless all the columns that the name could mean are stored alike. */
  #named(qualifier: string | undefined, name: string): ColumnInfo | undefined {
    const [first, ...others] = (this.#byAlias.get(qualifier ?? '') ?? this.tables).flatMap(({ columns }) =>
      columns.filter(({ storedName }) => foldName(storedName) === name),
    );
    if (!first) return this.#renamed.get(name);
    return others.every(({ kind, storage }) => kind === first.kind && storage === first.storage)
      ? first
      : undefined;
  }

  /** The column that the outermost select list has as `table.name`, if it has the name only once. */
  #selected(name: string): ColumnInfo | undefined {
    const end = this.#tokens.findIndex((token) => keyword(token) === 'FROM');
    const [only, other] = splitAtCommas(this.#tokens.slice(0, Math.max(0, end))).filter(
      (item) => nameOf(item.at(-1)) === name || isSymbol(item.at(-1), '*'),
    );
    const qualifier = only && !other && isSymbol(only.at(-2), '.') ? nameOf(only.at(-3)) : undefined;
    return qualifier === undefined ? undefined : this.#named(qualifier, name);
  }

  /** The column that `name`, `table.name` or `max(name)` means, given the place of its last token. */
  #endingAt(tokens: Tokens, at: number): ColumnInfo | undefined {
    const { children = [] } = tokens[at] ?? {};
    if (/^(?:MIN|MAX)$/.test(keyword(tokens[at - 1]))) return this.#endingAt(children, children.length - 1);
    const name = nameOf(tokens[at]);
    const isQualified = isSymbol(tokens[at - 1], '.');
    if (name === undefined || isSymbol(tokens[at - (isQualified ? 3 : 1)], '|')) return undefined;
    return this.#named(isQualified ? nameOf(tokens[at - 2]) : undefined, name);
  }

  /** The column in `column = value`, or with any other comparison. */
  #leftOf(tokens: Tokens, value: number): ColumnInfo | undefined {
    let at = value - 1;
    if (keyword(tokens[at]) === 'AND') {
      const between = [2, 3].find((back) => keyword(tokens[at - back]) === 'BETWEEN');
      at -= between ?? 0;
    }
    if (!isOperator(tokens[at])) return undefined;
    while (isOperator(tokens[at])) at--;
    return this.#endingAt(tokens, at);
  }

  /** The column in `value = column`. */
  #rightOf(tokens: Tokens, afterValue: number): ColumnInfo | undefined {
    let at = afterValue;
    while (isSymbol(tokens[at], '=<>!') || /^(?:IS|NOT)$/.test(keyword(tokens[at]))) at++;
    if (at === afterValue) return undefined;
    if (isSymbol(tokens[at + 1], '.')) at += 2;
    return tokens[at + 1]?.kind === 'group' || isSymbol(tokens[at + 1], '|')
      ? undefined
      : this.#endingAt(tokens, at);
  }

  /** The column that each plain value of an INSERT goes into, by the value's first token. */
  #insertedColumns(): Placed[] {
    const into = this.#tokens.findIndex((token) => keyword(token) === 'INTO');
    const rest = into < 0 ? [] : this.#tokens.slice(into + 1);
    const source = rest.findIndex((token) => /^(?:VALUES|SELECT)$/.test(keyword(token)));
    const [table] = this.#byAlias.get(nameOf(rest[isSymbol(rest[1], '.') ? 2 : 0]) ?? '') ?? [];
    if (!table || source < 0) return [];

    const list = rest.slice(0, source).find(({ kind }) => kind === 'group');
    const columns = list
      ? splitAtCommas(list.children).map(([name]) =>
          table.columns.find(({ storedName }) => foldName(storedName) === nameOf(name)),
        )
      : table.columns.filter(({ computed }) => !computed);
    const end = rest.findIndex(
      (token, at) => at > source && /^(?:FROM|WHERE|ON|RETURNING|UNION)$/.test(keyword(token)),
    );
    const given = rest.slice(source + 1, end < 0 ? undefined : end).filter((token) => !isSymbol(token, ';'));
    const rows = keyword(rest[source]) === 'SELECT' ? [given] : given.map(({ children }) => children);
    return rows.flatMap((row) => placeValues(row, columns));
  }

  /** The same for `(a, b) = (x, y)`, which assigns or compares. */
  #pairedColumns(): Placed[] {
    return levelsOf(this.#tokens).flatMap((tokens) =>
      tokens.flatMap(({ children: names }, at) => {
        const items = splitAtCommas(names);
        const isCall =
          nameOf(tokens[at - 1]) !== undefined &&
          !/^(?:SET|WHERE|ON|AND|OR|NOT)$/.test(keyword(tokens[at - 1]));
        let values = at + 1;
        while (isSymbol(tokens[values], '=<>!')) values++;
        if (items.length < 2 || isCall || values === at + 1) return [];
        const columns = items.map((item) => this.#endingAt(item, item.length - 1));
        return placeValues(tokens[values]?.children ?? [], columns);
      }),
    );
  }
}
