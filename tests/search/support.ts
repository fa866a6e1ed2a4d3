import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openDatabase } from 'cistern-db/node';
import { onTestFinished } from 'vitest';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { folderWith } from '../support/folders.ts';

/** A database in this process that has run these migrations. `file` closes it, and gives its bytes. */
export function migrated(schema, ...scripts) {
  const root = folderWith(Object.fromEntries(scripts.map((sql, i) => [`migrations/${i + 1}_step.sql`, sql])));
  const path = join(root, 'db.sqlite');
  const db = openDatabase(schema, { file: path, migrations: join(root, 'migrations') });
  onTestFinished(() => db.close());
  const file = () => {
    db.close();
    return new Uint8Array(readFileSync(path));
  };
  return { db, file };
}

/** The index of a table whose key is `id`, as the first release generated it. */
function unfoldedIndex(table, columns) {
  const index = `${table}_search`;
  const add = `BEGIN INSERT INTO ${index} (docid, ${columns}) VALUES (new.rowid, ${columns.map((name) => `new.${name}`)}); END;`;
  const remove = `BEGIN DELETE FROM ${index} WHERE docid = old.rowid; END;`;
  return `CREATE VIRTUAL TABLE ${index} USING fts4 (${columns}, content=${table}, tokenize=unicode61);
    CREATE TRIGGER cistern_${index}_insert AFTER INSERT ON ${table} ${add}
    CREATE TRIGGER cistern_${index}_before_update BEFORE UPDATE OF id, ${columns} ON ${table} ${remove}
    CREATE TRIGGER cistern_${index}_after_update AFTER UPDATE OF id, ${columns} ON ${table} ${add}
    CREATE TRIGGER cistern_${index}_delete BEFORE DELETE ON ${table} ${remove}`;
}

/** The migration that makes a schema's tables, with each of the two kinds of index on its one searched table. */
export function withEachIndex(schema) {
  const { sql } = generateMigration(schema, []);
  const { storedName, searchColumns } = [...schema.tables.values()].find(
    (table) => table.searchColumns.length > 0,
  );
  const names = searchColumns.map((column) => column.storedName);
  const unfolded = sql.replace(/CREATE VIRTUAL TABLE[^]*\bEND;/, unfoldedIndex(storedName, names));
  return [
    ['a folded index', sql],
    ['an index of the first release', unfolded],
  ];
}

/** Highlighted text, with each match in square brackets. */
export const bracketed = (parts) =>
  parts?.map(({ text, isMatch }) => (isMatch ? `[${text}]` : text)).join('') ?? null;
