// Triggers keep a full-text index in step with its table. REPLACE deletes rows without firing any, and UPDATE OR IGNORE
// fires the one that takes a row out of the index, but not the one that puts it back.

import type { SqlEngine } from '#engine';
import { codeOf, foldName, tokenize } from '#schema/sql';
import { readSearchIndexes, type SearchIndex } from './indexes.ts';

/** An INSERT or an UPDATE, in a script or in a trigger's body. */
export interface Write {
  /** In lower case. */
  readonly table: string;
  readonly isUpdate: boolean;
  /** The word after OR, in capitals. */
  readonly onConflict: string | undefined;
}

/** In `codeOf`, a quoted name is a run of quotes. */
const NAME = String.raw`'+|[\w$\u0080-\uffff]+`;
const WRITE = new RegExp(
  String.raw`\b(?:(?:INSERT\s+(?:OR\s+(\w+)\s+)?|(REPLACE)\s+)INTO|(UPDATE)(?:\s+OR\s+(\w+))?)\b\s*(?:(?:${NAME})\s*\.\s*)?(${NAME})`,
  'gi',
);
const DECLARED = /\bON\s+CONFLICT\s+(REPLACE|IGNORE)\b/gi;
const MAY_PASS = /REPLACE|IGNORE/i;

export function writesIn(sql: string): Write[] {
  return [...codeOf(sql).matchAll(WRITE)].map((match) => {
    const [text, insertOr, replace, update, updateOr, name = ''] = match;
    const end = match.index + text.length;
    const table = name.startsWith("'") ? tokenize(sql.slice(end - name.length, end))[0]?.value : name;
    const onConflict = (insertOr ?? replace ?? updateOr)?.toUpperCase();
    return { table: foldName(table ?? ''), isUpdate: update !== undefined, onConflict };
  });
}

type Definition = [type: 'table' | 'trigger', name: string, table: string, sql: string];

/** What the tables and triggers of a database say of conflicts, and so which search indexes a write can damage. */
export class ConflictClauses {
  readonly indexes: readonly SearchIndex[];
  /** Whether a table or a trigger may have a harmful clause. If not, only a statement's own can do harm. */
  readonly areInSchema: boolean;
  readonly #sql: SqlEngine;
  #definitions: Definition[] | undefined;

  /** The schema's clauses are read only if there is an index to harm, or with `readsAlways`. */
  constructor(sql: SqlEngine, readsAlways = false) {
    this.#sql = sql;
    this.indexes = readSearchIndexes(sql);
    const search = `SELECT 1 FROM sqlite_schema WHERE sql LIKE '%REPLACE%' OR sql LIKE '%IGNORE%' LIMIT 1`;
    this.areInSchema = (readsAlways || this.indexes.length > 0) && sql.query(search).length > 0;
  }

  /** Whether this one write may pass by its table's triggers. */
  passesTriggers({ table, isUpdate, onConflict }: Write): boolean {
    const clauses = onConflict === undefined ? this.#declaredBy(table) : [onConflict];
    return clauses.includes('REPLACE') || (isUpdate && clauses.includes('IGNORE'));
  }

  /** The indexes that some SQL may put out of step. `fired` names the triggers that it can fire; by default, all. */
  damagedBy(sql: string, fired?: ReadonlySet<string>): SearchIndex[] {
    if (this.indexes.length === 0) return [];
    const damaged = this.#tablesWith((write) => this.passesTriggers(write), sql, fired);
    return this.indexes.filter(({ table }) => damaged.has(foldName(table)));
  }

  /** The tables, in lower case, in which some SQL or any trigger may replace a row. */
  replacedBy(sql: string): Set<string> {
    return this.#tablesWith((write) => this.passesTriggers({ ...write, isUpdate: false }), sql);
  }

  #tablesWith(isHarmful: (write: Write) => boolean, sql: string, fired?: ReadonlySet<string>): Set<string> {
    const damaged = new Set<string>();
    if (!this.areInSchema && !MAY_PASS.test(sql)) return damaged;
    const triggers = this.#all()
      .filter(([type, name]) => type === 'trigger' && (fired?.has(name) ?? true))
      .map(([, , table, body]) => ({ table, writes: writesIn(body) }));
    const pending = [...writesIn(sql), ...triggers.flatMap(({ writes }) => writes)];
    const followed = new Set<string>();
    for (const write of pending) {
      if (isHarmful(write)) damaged.add(write.table);
      const { table, onConflict } = write;
      if (onConflict === undefined || followed.has(`${onConflict} ${table}`)) continue;
      followed.add(`${onConflict} ${table}`);
      // A statement's clause overrides those in the triggers that it fires.
      for (const trigger of triggers)
        if (trigger.table === table)
          pending.push(...trigger.writes.map((inner) => ({ ...inner, onConflict })));
    }
    return damaged;
  }

  #declaredBy(table: string): string[] {
    if (!this.areInSchema) return [];
    const definition = this.#all().find(([type, , name]) => type === 'table' && name === table)?.[3] ?? '';
    return [...codeOf(definition).matchAll(DECLARED)].map(([, clause = '']) => clause.toUpperCase());
  }

  #all(): Definition[] {
    return (this.#definitions ??= this.#sql.query(
      `SELECT type, name, lower(tbl_name), sql FROM sqlite_schema
       WHERE type = 'trigger' OR (type = 'table' AND sql LIKE '%CONFLICT%')`,
    ) as Definition[]);
  }
}
