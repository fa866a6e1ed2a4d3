import type { SqlEngine } from '#engine';
import type { TableDef } from '#schema';
import { FOLDED_INDEX_MARK, keyword, searchName, splitAtCommas, tokenize } from '#schema/sql';
import { readObjects, type SchemaObject } from '../catalog/catalog.ts';
import { mentions, sameName, sameNames } from '../sql/names.ts';
import { GENERATED_PREFIX } from './indexes.ts';
import { storedNames } from './keys.ts';

export interface SearchIndex {
  readonly name: string;
  readonly columns: readonly string[];
  readonly triggers: readonly SchemaObject[];
  /** Its triggers follow inserts, updates and deletes. */
  readonly keptInStep: boolean;
  readonly generated: boolean;
  /** It holds a copy of the text, as `cistern_words` folds it. Any other has the table as its content. */
  readonly isFolded: boolean;
}

const EVENTS = ['INSERT', 'UPDATE', 'DELETE'];

/** The table's full-text index: an FTS4 table of the right name, with that table's words or content. */
export function readSearchIndex(sql: SqlEngine, table: string): SearchIndex | undefined {
  const index = readObjects(sql, searchName(table)).find(({ type }) => type === 'virtual');
  const [module, list] = tokenize(index?.sql ?? '').slice(-2);
  const content = splitAtCommas(list?.children ?? []).find(
    ([name, equals]) => keyword(name) === 'CONTENT' && equals?.value === '=',
  );
  if (!index || keyword(module) !== 'FTS4') return undefined;
  const isFolded = index.sql.includes(FOLDED_INDEX_MARK);
  if (!isFolded && !sameName(content?.[2]?.value ?? '', table)) return undefined;

  const triggers = readObjects(sql, table).filter(
    (object) => object.type === 'trigger' && mentions(tokenize(object.sql), index.name),
  );
  const events = triggers.map((trigger) =>
    tokenize(trigger.sql)
      .map(keyword)
      .find((word) => EVENTS.includes(word)),
  );
  return {
    name: index.name,
    columns: sql.query('SELECT name FROM pragma_table_info(?)', [index.name]).flat() as string[],
    triggers,
    keptInStep: EVENTS.every((event) => events.includes(event)),
    generated: triggers.some(({ name }) => name.startsWith(GENERATED_PREFIX)),
    isFolded,
  };
}

/** How the stored search index differs from the class's, in words that follow the table's name. */
export function compareSearch(table: TableDef, index: SearchIndex | undefined): string | undefined {
  const wanted = storedNames(table.searchColumns);
  if (wanted.length === 0) return undefined;
  const declared = `is searchable by (${wanted.join(', ')})`;
  if (index === undefined)
    return `${declared}, but has no FTS4 table ${searchName(table.storedName)} with it as content`;
  if (!sameNames(wanted, index.columns))
    return `${declared}, but ${index.name} has (${index.columns.join(', ')})`;
  return index.keptInStep ? undefined : `lacks the triggers that keep ${index.name} in step`;
}
