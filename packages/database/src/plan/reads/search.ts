import type { Target } from '#engine';
import type { Query } from '#query';
import { failure, LIMITS, type Slot } from '#schema';
import type { TextSearch } from '#schema/filters';
import { foldName, quote, searchName } from '#schema/sql';
import { storedColumnNames } from '../../stored-schema.ts';
import { hasFoldedIndex } from '../raw/search-indexes.ts';
import type { Builder } from '../sql/builder.ts';
import type { Rows } from '../sql/related-rows.ts';
import { Source, type Field } from '../sql/source.ts';
import { where } from '../sql/text.ts';

const WORDS: Target = { kind: 'text', name: 'search' };
const LENGTH_RULES = [{ rule: 'maxLength', length: LIMITS.searchLength }] as const;

const tooLong = (): Error =>
  failure('LIMIT_EXCEEDED', `A search may have at most ${LIMITS.searchLength} characters.`);

/** Checked before the statement runs, since a failure inside it would depend on which rows it reaches. */
function checkedText(text: unknown): string {
  if (typeof text !== 'string') throw failure('INVALID_VALUE', 'A search needs text, and not null.');
  if (text.length > LIMITS.searchLength) throw tooLong();
  return text;
}

/** For an index with a tokenizer of SQLite's. All query syntax is ASCII punctuation, or an operator in capitals. */
function withoutSyntax(text: string, isPrefix: boolean): string {
  const words = text
    .replace(/[^0-9A-Za-z\u0080-\uffff]+/g, ' ')
    .replace(/AND|OR|NOT|NEAR/g, (word) => word.toLowerCase());
  return isPrefix ? words.replace(/[^ ]+/g, '$&*') : words;
}

function bindText(builder: Builder, slot: Slot, change = (text: string): string => text): string {
  const { values } = builder.planning;
  return builder.computed(() => ({ kind: 'text', value: change(checkedText(values.read(slot, WORDS))) }));
}

export const searchOf = (
  query: Pick<Query<Slot>, 'search' | 'search_prefix'>,
): TextSearch<Slot> | undefined =>
  query.search && { text: query.search, prefix: query.search_prefix === true };

/** The words of a search, as the kernel folds them. It checks their length too, so that a search can be a shortcut. */
export function termsOf(builder: Builder, { text, prefix }: TextSearch<Slot>): string {
  const [slot, kind] = text;
  const words =
    kind === 'text'
      ? builder.bind({ from: 'slot', slot, target: WORDS, rules: LENGTH_RULES, refusal: tooLong })
      : bindText(builder, text);
  return `cistern_terms(${words}, ${prefix ? 1 : 0})`;
}

/** The table's full-text index, and the words to match it with. */
function indexAndWords(
  builder: Builder,
  source: Source,
  sought: TextSearch<Slot>,
): [index: string, words: string] {
  const { name, storedName, searchColumns } = source.table;
  if (searchColumns.length === 0) {
    throw failure('INVALID_QUERY', `${name} has no full-text index. Declare the columns to search.`, {
      table: name,
    });
  }
  const words = hasFoldedIndex(builder.planning, source.table)
    ? termsOf(builder, sought)
    : bindText(builder, sought.text, (text) => withoutSyntax(text, sought.prefix));
  return [quote(searchName(storedName)), words];
}

/** For each column of the index, the condition that the caller may read it. Undefined if it may always read them all. */
function searchMasks({ planning }: Builder, { table, stored }: Source): string[] | undefined {
  const { rights, context } = planning;
  const masks = table.rules.protected.read;
  if (!table.searchColumns.some((column) => masks.has(column)) || !rights.masks(table)) return undefined;
  // The index keeps the order in which it was made, whatever the class now has.
  const names = storedColumnNames(context.engine.sql, searchName(table.storedName));
  return names.map((name) => {
    const column = table.searchColumns.find(({ storedName }) => foldName(storedName) === foldName(name));
    const mask = column && masks.get(column);
    return mask ? rights.predicates.holds(mask, stored) : column ? '1' : '0';
  });
}

/** A rank from the row's own readable columns alone. It is NULL if some word is in none of those. */
const ownRank = (index: string, masks: readonly string[] = []): string =>
  `cistern_own_rank(${[`matchinfo(${index}, 'pcly')`, ...masks].join(', ')})`;

/** The condition that a row has all the words, where no rank is needed. */
export function hasWords(builder: Builder, source: Source, sought: TextSearch<Slot>): string {
  const [index, words] = indexAndWords(builder, source, sought);
  const matched = Source.at(source.table, 'matched');
  const masks = searchMasks(builder, matched);
  const conditions = [`${index}.${index} MATCH ${words}`];
  if (masks) {
    // The policy goes before the rank, which costs far more, and which hidden rows do not need.
    const readable = builder.planning.rights.readable(matched);
    const isShown = `${ownRank(`${index}.${index}`, masks)} IS NOT NULL`;
    conditions.push(`${matched.alias}._rowid_ = ${index}.docid`, ...readable, isShown);
  }
  const tables = masks ? `${index} CROSS JOIN ${matched.from}` : index;
  return `${source.alias}._rowid_ IN (SELECT ${index}.docid FROM ${tables}${where(conditions)})`;
}

/** Narrows the rows to those that have all the words, and returns their rank: the higher, the better. */
export function search(
  builder: Builder,
  source: Source,
  rows: Rows,
  sought: TextSearch<Slot>,
  depth: number,
): Field {
  const [index, words] = indexAndWords(builder, source, sought);
  const alias = quote(`${source.table.name}_${depth}_search`);
  const matched = `${alias}.${index}`;
  // The index comes first, or it would be searched again for every row.
  rows.tables.reverse().unshift(`${index} AS ${alias}`);
  rows.conditions.push(`${matched} MATCH ${words}`, `${source.alias}._rowid_ = ${alias}.docid`);
  const masks = searchMasks(builder, source);
  if (masks) rows.conditions.push(`${ownRank(matched, masks)} IS NOT NULL`);
  // The usual rank weighs a word by how many rows hold it, which would tell of hidden ones.
  const seesAll = !masks && builder.planning.rights.reach(source.table, 'read') === 'all';
  const sql = seesAll ? `cistern_rank(matchinfo(${matched}, 'pcnalx'))` : ownRank(matched, masks);
  return { name: 'rank', sql, type: { kind: 'float', name: 'rank' }, nullable: false };
}
