// A dump writes a virtual table straight into the schema, so it loads even where its module does not exist.
import type { SqlEngine } from '#engine';
import { keyword, tokenize } from '#schema/sql';
import { includesName, literalSql, mentions, quoteName } from '../sql/names.ts';
import { readObjects } from './catalog.ts';

/** The endings of the tables in which each module keeps its data. */
const SHADOWS: Readonly<Record<string, readonly string[]>> = {
  fts5: ['data', 'idx', 'content', 'docsize', 'config'],
  rtree: ['node', 'parent', 'rowid'],
  rtree_i32: ['node', 'parent', 'rowid'],
  geopoly: ['node', 'parent', 'rowid'],
};

/** A virtual table that cannot be used, since the engine lacks its module. */
export interface UnusableTable {
  readonly shadows: readonly string[];
  /** The triggers that name it. Each makes the writes that fire it fail. */
  readonly triggers: readonly string[];
  /** What is wrong, and what to do. */
  readonly advice: string;
}

export function unusableTables(sql: SqlEngine): UnusableTable[] {
  if (sql.query("SELECT 1 FROM sqlite_schema WHERE type = 'table' AND rootpage = 0").length === 0) return [];
  const objects = readObjects(sql);
  return objects.flatMap(({ name, sql: definition }) => {
    if (!/^CREATE\s+VIRTUAL\b/i.test(definition)) return [];
    const tokens = tokenize(definition);
    const module = tokens[tokens.findIndex((token) => keyword(token) === 'USING') + 1]?.value ?? '';
    if (!lacksModule(sql, name)) return [];

    // With content=, the text is in a table of the user's, which may have any name.
    const endings = (SHADOWS[module.toLowerCase()] ?? []).filter(
      (ending) => ending !== 'content' || !/[(,]\s*content\s*=/i.test(definition),
    );
    const candidates = endings.map((ending) => `${name}_${ending}`);
    const shadows = objects.filter((other) => other.type === 'table' && includesName(candidates, other.name));
    const triggers = objects.filter(
      (other) => other.type === 'trigger' && mentions(tokenize(other.sql), name),
    );
    const removal = [
      ...triggers.map((trigger) => `DROP TRIGGER ${quoteName(trigger.name)};`),
      `PRAGMA writable_schema = ON; DELETE FROM sqlite_schema WHERE type = 'table' AND name = ${literalSql(name)}; PRAGMA writable_schema = OFF;`,
      ...shadows.map((shadow) => `DROP TABLE ${quoteName(shadow.name)};`),
    ];
    const text = shadows.find((shadow) => /_content$/i.test(shadow.name));
    const advice = [
      `${name} needs ${module.toUpperCase()}, which is not available, so it cannot be read or written.`,
      ...(/^fts/i.test(module) ? ['To search a text field, give it `search: true`.'] : []),
      ...(text ? [`Its text is in ${text.name}: copy what you need of it first.`] : []),
      `A migration can remove it: ${removal.join(' ')}`,
    ].join(' ');
    return {
      shadows: shadows.map((shadow) => shadow.name),
      triggers: triggers.map((one) => one.name),
      advice,
    };
  });
}

function lacksModule(sql: SqlEngine, table: string): boolean {
  try {
    sql.script(`SELECT 1 FROM ${quoteName(table)} LIMIT 0`);
    return false;
  } catch (error) {
    return error instanceof Error && error.message.includes('no such module');
  }
}
