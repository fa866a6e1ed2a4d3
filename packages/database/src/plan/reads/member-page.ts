// A page of the rows that a list of the caller's keys opens to it, as under `@Allow('read', { team: member })`.
// An index has each team's rows in order, but those of several teams must be sorted.
import type { Rights } from '../access/rights.ts';
import { Source, type Field } from '../sql/source.ts';
import { where } from '../sql/text.ts';
import { orderBy, type Term, type Window } from './ordering.ts';

/** The kinds of key that are the table's rowid, which every index holds and which finds a row in one step. */
const ROW_NUMBER = /^(?:int\d+|uint(?:8|16|32))$/;

interface Cut {
  /** The condition by which the policy finds its rows. */
  readonly readable: string;
  /** The request's own conditions. Each that can fail tests the policy for itself. */
  readonly conditions: readonly string[];
  readonly terms: readonly Term[];
  readonly window: Window;
}

/**
 * Only keys are sorted, and the page's rows are then fetched by them. For a caller in one team, the first part of the
 * union gives the keys as the index has them, and the second is not run. For any other, the first is empty.
 */
export function memberPage(
  rights: Rights,
  source: Source,
  { readable, conditions, terms, window }: Cut,
): { readonly page: Source; readonly rest: string } | undefined {
  const { table } = source;
  const key = source.key[0] as Field;
  const { predicates } = rights;
  const list = predicates.readableKeys(table);
  if (!list || source.key.length > 1 || !ROW_NUMBER.test(key.type.kind)) return undefined;

  const onlyKey = `(SELECT iif(count(*) = 1, min(key), NULL) FROM (${list.keys} LIMIT 2))`;
  const part = (rows: string, limit: string): string =>
    `SELECT * FROM (SELECT ${key.sql} AS key FROM ${source.from}${where([rows, ...conditions])}${orderBy(terms)} LIMIT ${limit})`;
  const ofOne = part(`${source.stored.field(list.column.name).sql} = ${onlyKey}`, window.end);
  const ofSeveral = part(readable, `iif(${onlyKey} IS NULL, ${window.end}, 0)`);
  const fetched = Source.at(table, '0_page');
  return {
    page: rights.masks(table)
      ? predicates.masked(fetched, (mask) => predicates.holdsOfMany(mask, fetched))
      : fetched,
    rest: `FROM (${ofOne} UNION ALL ${ofSeveral}${window.clause}) AS _keys CROSS JOIN ${fetched.from} ON ${fetched.field(key.name).sql} = _keys.key`,
  };
}
