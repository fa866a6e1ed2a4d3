import * as cistern from 'cistern-db';
import { transformSync } from 'esbuild';
import { compileFunction } from 'node:vm';
import { expect } from 'vitest';
import { applyMigrations } from '../../packages/database/src/migrations/apply-migrations.ts';
import { Format } from '../../packages/engine/src/values/statement.ts';
import { EnumRecords } from '../../packages/migrate/src/catalog/enum-records.ts';
import { scratchDatabase } from '../../packages/migrate/src/catalog/scratch.ts';
import { differences } from '../../packages/migrate/src/compare/differences.ts';
import { migrationFile } from '../../packages/migrate/src/files.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { quoteName } from '../../packages/migrate/src/sql/names.ts';

export const quiet = () => undefined;

export const DESTRUCTIVE = { allowDestructive: true };

export const files = (...scripts) => scripts.map((sql, i) => migrationFile(`${i + 1}_step.sql`, sql));

/** Runs the text of a schema file. */
export function loadSource(source) {
  const { code } = transformSync(source, { loader: 'ts', format: 'cjs', target: 'es2022' });
  const module = { exports: {} };
  compileFunction(code, ['module', 'require'])(module, () => cistern);
  return module.exports.schema;
}

/** The schema of the classes in a piece of source, which needs no imports. */
export function classes(source) {
  const names = [...source.matchAll(/\bclass (\w+)/g)].map(([, name]) => name);
  const imports = `import { ${Object.keys(cistern).join(', ')} } from 'cistern-db';`;
  return loadSource(`${imports}${source}\nexport const schema = defineSchema({ ${names.join(', ')} });`);
}

/** A deployed database with its migrations. Rows go in beside the migrations, as they do in a canister. */
export class Deployment {
  constructor(...scripts) {
    this.scripts = scripts;
    this.engine = scratchDatabase(files(...scripts));
  }

  /** Generates the next migration and applies it. */
  migrate(source, options) {
    const schema = classes(source);
    const generated = generateMigration(schema, files(...this.scripts), options);
    const next = files(...this.scripts, generated.sql);
    applyMigrations(this.engine, next, quiet);
    this.scripts.push(generated.sql);
    this.schema = schema;
    expect(differences(this.engine, schema, new EnumRecords(next))).toEqual([]);
    expect(this.query('PRAGMA integrity_check')).toEqual([['ok']]);
    return generated;
  }

  run(sql) {
    this.engine.sql.script(sql);
  }

  query(sql, params) {
    return this.engine.sql.query(sql, params);
  }

  /** Inserts base values, stored as a request's would be. */
  insert(name, row) {
    const table = this.schema.tables.get(name);
    const columns = Object.keys(row).map((field) => table.column.get(field));
    const literal = ({ name, kind }) => ({ kind: row[name] === null ? 'null' : kind, value: row[name] });
    const statement = this.engine.values.prepare({
      sql: `INSERT INTO ${quoteName(table.storedName)} (${storedNames(columns)}) VALUES (${columns.map(() => '?')})`,
      params: columns.map((target) => ({ from: 'constant', literal: literal(target), target })),
    });
    statement.run(Format.None);
    statement.dispose();
  }

  rows(name) {
    return readRows(this.engine, this.schema.tables.get(name));
  }
}

const storedNames = (columns) => columns.map(({ storedName }) => quoteName(storedName)).join(', ');

/** A table's rows in the order of its key, read as a reply's would be. */
function readRows({ values }, table) {
  const statement = values.prepare({
    sql: `SELECT ${storedNames(table.columns)} FROM ${quoteName(table.storedName)} ORDER BY ${storedNames(table.primaryKey)}`,
    params: [],
    layouts: [table.columns.map((type) => ({ name: type.name, type, nullable: type.nullable }))],
  });
  statement.run(Format.Values);
  const rows = values.takeRows();
  statement.dispose();
  return rows.map((row) => Object.fromEntries(table.columns.map(({ name }, i) => [name, row[i]])));
}
