import type { MigrationFile } from '#database';
import { typeCode, type SqlEngine } from '#engine';
import { apiKey, failure } from '#schema';
import { readObjects } from '../catalog/catalog.ts';
import { EnumRecords } from '../catalog/enum-records.ts';
import { unusableTables } from '../catalog/missing-modules.ts';
import { scratchDatabase } from '../catalog/scratch.ts';
import { readSearchIndex } from '../compare/search.ts';
import { includesName, quoteName } from '../sql/names.ts';
import { storageOf } from '../types/declared-type.ts';
import { ColumnRows } from '../types/fits.ts';
import { classSource } from './class-source.ts';
import { linkTables } from './foreign-keys.ts';
import type { PulledField, PulledTable } from './model.ts';
import { pullTables } from './tables.ts';

export interface PulledSchema {
  /** The text of a schema file. */
  readonly source: string;
  readonly classNames: readonly string[];
  readonly notes: readonly string[];
}

/** What a schema file may need to import, and how its use shows. */
const IMPORTS: Readonly<Record<string, RegExp>> = {
  BelongsTo: /@BelongsTo\(/,
  Column: /@Column\./,
  defineSchema: /defineSchema\(/,
  HasMany: /@HasMany\(/,
  HasOne: /@HasOne\(/,
  ManyToMany: /@ManyToMany\(/,
  now: /default: now\b/,
  Table: /@Table\(/,
  uuid: /default: uuid\b/,
  'type Computed': /!: Computed</,
  'type Generated': /!: Generated</,
  'type Many': /!: Many</,
  'type One': /!: One</,
  'type Principal': /@Column\.principal\(/,
};

/** Table classes for the tables that the migrations make. */
export function pullSchema(migrations: readonly MigrationFile[]): PulledSchema {
  const { sql } = scratchDatabase(migrations);
  const unusable = unusableTables(sql);
  const fatal = unusable.find(({ triggers }) => triggers.length > 0);
  if (fatal !== undefined)
    throw failure(
      'INVALID_SCHEMA',
      `Every write that fires ${fatal.triggers.join(', ')} would fail. ${fatal.advice}`,
    );
  const shadows = unusable.flatMap((table) => table.shadows);
  const tables = pullTables(sql, shadows);
  const advice = unusable.map((table) => table.advice);
  if (tables.length === 0)
    throw failure(
      'INVALID_SCHEMA',
      ['The migrations make no table, so there is nothing to pull.', ...advice].join(' '),
    );
  const notes = [
    ...advice,
    ...linkTables(sql, tables),
    ...tables.flatMap((table) => table.fields.flatMap((field) => fieldNotes(sql, table, field))),
    ...classlessNotes(sql, tables, shadows),
  ];

  const enums = new EnumRecords(migrations);
  const classNames = tables.map(({ className }) => className);
  const entries = tables.map(({ apiName, className }) =>
    apiName === apiKey(className) ? className : `${apiName}: ${className}`,
  );
  const body = [
    ...tables.map((table) => classSource(sql, table, tables, enums)),
    `export const schema = defineSchema(${braces(entries)});`,
  ].join('\n\n');
  const imports = Object.keys(IMPORTS).filter((name) => IMPORTS[name]?.test(body));
  return { source: `import ${braces(imports)} from 'cistern-db';\n\n${body}\n`, classNames, notes };
}

function braces(names: readonly string[]): string {
  const line = `{ ${names.join(', ')} }`;
  return line.length < 72 ? line : `{\n${names.map((name) => `  ${name},\n`).join('')}}`;
}

function fieldNotes(sql: SqlEngine, { stored }: PulledTable, { name, column, type }: PulledField): string[] {
  if (column === undefined)
    return [`${stored.name} has no usable key, so the field ${name} gives its rowid.`];
  if ((type.kind !== 'date' && type.kind !== 'dateTime') || column.recorded !== undefined) return [];

  const place = `${stored.name}.${column.name}`;
  const rows = new ColumnRows(sql, stored.name, column.name);
  const storage = storageOf(type);
  if (rows.isEmpty()) {
    const guess = `No row shows how ${place} keeps dates, so its storage is taken to be '${storage ?? ''}'.`;
    return column.defaultSql === undefined ? [guess] : [];
  }
  const text =
    type.kind === 'date'
      ? `date(${rows.value})`
      : `rtrim(rtrim(datetime(${rows.value}, 'subsec'), '0'), '.')`;
  const spelling = storage === 'iso' ? `strftime('%Y-%m-%dT%H:%M:%fZ', ${rows.value})` : text;
  const odd = rows.exception(
    storage === 'text' || storage === 'iso'
      ? `${rows.value} = ${spelling}`
      : `typeof(${rows.value}) <> 'text'`,
  );
  if (odd === undefined) return [];
  const respelled = `cistern_convert(${rows.value}, ${typeCode(type)}, ${typeCode(type)})`;
  return [
    `${place} holds dates such as ${odd}. They read back right, but filters compare them as they are spelled. ` +
      `A migration can respell them: UPDATE ${quoteName(stored.name)} SET ${rows.value} = ${respelled};`,
  ];
}

function classlessNotes(
  sql: SqlEngine,
  tables: readonly PulledTable[],
  shadows: readonly string[],
): string[] {
  const internal = [
    '_migrations',
    ...shadows,
    ...readObjects(scratchDatabase([]).sql).map(({ name }) => name),
  ];
  const described = tables.flatMap(({ stored }) => [
    stored.name,
    readSearchIndex(sql, stored.name)?.name ?? '',
  ]);
  const names = readObjects(sql)
    .filter(
      ({ type, name }) => /table|view|virtual/.test(type) && !includesName([...described, ...internal], name),
    )
    .map(({ name }) => name);
  if (names.length === 0) return [];
  return [
    `Views, virtual tables and names that start with _ get no class, and are kept: ${names.join(', ')}.`,
  ];
}
