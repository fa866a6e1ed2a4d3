import type { Target } from '#engine';
import { failure, LIMITS, type Slot } from '#schema';
import { quote, searchName } from '#schema/sql';
import type { Builder } from '../sql/builder.ts';
import type { Rows } from '../sql/related-rows.ts';
import type { Field, Source } from '../sql/source.ts';

const WORDS: Target = { kind: 'text', name: 'search' };

/** All of the query syntax of FTS4 is ASCII punctuation, or an operator in capitals. The rest is left to its tokenizer. */
function plainWords(text: unknown): string {
  if (typeof text !== 'string') throw failure('INVALID_VALUE', 'A search needs text, and not null.');
  if (text.length > LIMITS.searchLength) {
    throw failure('LIMIT_EXCEEDED', `A search may have at most ${LIMITS.searchLength} characters.`);
  }
  return text
    .replace(/[^0-9A-Za-z\u0080-\uffff]+/g, ' ')
    .replace(/AND|OR|NOT|NEAR/g, (word) => word.toLowerCase());
}

/** The table's full-text index, and the words to match it with. */
function indexAndWords(builder: Builder, source: Source, slot: Slot): [index: string, words: string] {
  const { name, storedName, searchColumns } = source.table;
  if (searchColumns.length === 0) {
    throw failure('INVALID_QUERY', `${name} has no full-text index. Declare the columns to search.`, {
      table: name,
    });
  }
  const { values } = builder.planning;
  const words = builder.computed(() => ({ kind: 'text', value: plainWords(values.read(slot, WORDS)) }));
  return [quote(searchName(storedName)), words];
}

/** The condition that a row has all the words, where no rank is needed. */
export function hasWords(builder: Builder, source: Source, slot: Slot): string {
  const [index, words] = indexAndWords(builder, source, slot);
  return `${source.alias}._rowid_ IN (SELECT docid FROM ${index} WHERE ${index} MATCH ${words})`;
}

/** Narrows the rows to those that have all the words, and returns their rank: the higher, the better. */
export function search(builder: Builder, source: Source, rows: Rows, slot: Slot, depth: number): Field {
  const [index, words] = indexAndWords(builder, source, slot);
  const alias = quote(`${source.table.name}_${depth}_search`);
  // The index comes first, or it would be searched again for every row.
  rows.tables.reverse().unshift(`${index} AS ${alias}`);
  rows.conditions.push(`${alias}.${index} MATCH ${words}`, `${source.alias}._rowid_ = ${alias}.docid`);
  const sql = `cistern_rank(matchinfo(${alias}.${index}, 'pcnalx'))`;
  return { name: 'rank', sql, type: { kind: 'float', name: 'rank' }, nullable: false };
}
