import type { SqlEngine } from '#engine';
import type { ValueKind } from '#schema';
import { tokenize, type Token } from '#schema/sql';
import type { EnumRecords } from '../catalog/enum-records.ts';
import { findStray } from '../compare/enums.ts';
import { readSearchIndex } from '../compare/search.ts';
import { includesName } from '../sql/names.ts';
import { storageOf } from '../types/declared-type.ts';
import { defaultOption, enumValues } from './defaults.ts';
import { fieldsNamed } from './foreign-keys.ts';
import { sameFields, type PulledField, type PulledForeignKey, type PulledTable } from './model.ts';
import { relationsSource } from './relations.ts';
import {
  callSource,
  entriesSource,
  listSource,
  memberSource,
  namesSource,
  objectSource,
  stringSource,
  type Options,
} from './typescript-text.ts';

const FIELD_TYPES: Readonly<Record<ValueKind, string>> = {
  int8: 'number',
  int16: 'number',
  int32: 'number',
  uint8: 'number',
  uint16: 'number',
  uint32: 'number',
  float: 'number',
  int64: 'bigint',
  uint64: 'bigint',
  nat: 'bigint',
  decimal: 'string',
  text: 'string',
  date: 'string',
  uuid: 'string',
  boolean: 'boolean',
  blob: 'Uint8Array',
  dateTime: 'Date',
  json: 'string | number | boolean | object',
  principal: 'Principal',
};

interface PulledIndex {
  readonly fields: readonly PulledField[];
  readonly unique: boolean;
  readonly ignoreCase: boolean;
  readonly where: string | undefined;
}

export function classSource(
  sql: SqlEngine,
  table: PulledTable,
  tables: readonly PulledTable[],
  enums: EnumRecords,
): string {
  const indexes = indexesOf(table);
  const searched = searchedFields(sql, table);
  // A column's options have room for one foreign key.
  const inlineKey = (field: PulledField): PulledForeignKey | undefined =>
    table.foreignKeys.find((key) => sameFields(key.fields, [field]));

  const columns = table.fields.map((field) => {
    const own = indexes.filter((index) => index.where === undefined && sameFields(index.fields, [field]));
    const key = inlineKey(field);
    return fieldSource(sql, table, field, valuesOf(sql, table, field, enums), {
      unique: own.some(({ unique }) => unique),
      ignoreCase: own.some(({ ignoreCase }) => ignoreCase),
      index: own.length > 0 && !own.some(({ unique }) => unique),
      search: searched.includes(field),
      ...(key && referenceOptions(key, 'referencedColumn', stringSource(key.targetFields[0]?.name ?? ''))),
    });
  });

  const list = (items: string[]): string | undefined => (items.length === 0 ? undefined : listSource(items));
  const options: Options = {
    storedName: table.name !== table.stored.name && stringSource(table.stored.name),
    primaryKey: table.key.length > 1 && namesSource(table.key),
    indexes: list(
      indexes
        .filter(({ fields, where }) => fields.length > 1 || where !== undefined)
        .map(({ fields, unique, ignoreCase, where }) =>
          objectSource({
            columns: namesSource(fields),
            unique,
            ignoreCase,
            where: where && stringSource(where),
          }),
        ),
    ),
    foreignKeys: list(
      table.foreignKeys
        .filter((key) => !key.fields.some((field) => inlineKey(field) === key))
        .map((key) =>
          objectSource({
            columns: namesSource(key.fields),
            ...referenceOptions(key, 'referencedColumns', namesSource(key.targetFields)),
          }),
        ),
    ),
  };
  const oneLine = objectSource(options);
  const spread = `{\n${entriesSource(options)
    .map((entry) => `  ${entry},\n`)
    .join('')}}`;
  return [
    `@${callSource('Table', stringSource(table.name), oneLine.length > 80 ? spread : oneLine)}`,
    `export class ${table.className} {`,
    ...columns,
    ...relationsSource(table, tables),
    '}',
  ].join('\n');
}

/** The values of an enum: those that a check lists, or that a generated migration recorded and the rows keep to. */
function valuesOf(
  sql: SqlEngine,
  { stored }: PulledTable,
  { column, type }: PulledField,
  enums: EnumRecords,
): readonly string[] | undefined {
  if (column === undefined || type.kind !== 'text') return undefined;
  const recorded = enums.get(stored.name, column.name)?.values;
  return enumValues(column) ?? (recorded && !findStray(sql, stored, column, recorded) ? recorded : undefined);
}

function fieldSource(
  sql: SqlEngine,
  table: PulledTable,
  field: PulledField,
  allowed: readonly string[] | undefined,
  more: Options,
): string {
  const { column, type, nullable } = field;
  const isKey = sameFields(table.key, [field]);
  const isReference = table.foreignKeys.some((key) => key.fields.includes(field));
  const counts = table.stored.autoIncrement || (table.stored.keyIsRowid && !column?.recorded && !isReference);
  const autoIncrement = isKey && (column === undefined || counts);
  const byDefault = column === undefined || autoIncrement ? {} : defaultOption(sql, column, type);
  const values = allowed?.map(stringSource);
  const storage = storageOf(type);

  const options = objectSource({
    primaryKey: isKey,
    autoIncrement,
    nullable,
    storedName: field.name !== field.storedName && stringSource(field.storedName),
    precision: type.precision,
    scale: type.scale,
    storage: storage !== storageOf({ kind: type.kind }) && stringSource(storage ?? ''),
    computed: column?.computed && stringSource(column.computed),
    ...byDefault,
    ...more,
  });
  const decorator = values
    ? callSource('Column.oneOf', listSource(values), options)
    : callSource(`Column.${type.kind}`, options);

  let fieldType = `${values?.join(' | ') ?? FIELD_TYPES[type.kind]}${nullable ? ' | null' : ''}`;
  if (column?.computed !== undefined) fieldType = `Computed<${fieldType}>`;
  else if (autoIncrement || Object.keys(byDefault).length > 0) fieldType = `Generated<${fieldType}>`;
  return memberSource(decorator, field.name, fieldType);
}

function referenceOptions(key: PulledForeignKey, option: string, targetSource: string): Options {
  return {
    references: `() => ${key.target.className}`,
    [option]: !sameFields(key.targetFields, key.target.key) && targetSource,
    onDelete: key.onDelete !== 'noAction' && stringSource(key.onDelete),
    onUpdate: key.onUpdate && stringSource(key.onUpdate),
    deferred: key.deferred,
  };
}

/** An index on an expression stays in the migrations alone, as does one whose condition has text in double quotes. */
function indexesOf(table: PulledTable): PulledIndex[] {
  const misquotes = ({ kind, value, children }: Token): boolean =>
    (kind === 'quoted' && fieldsNamed(table, [value]).length === 0) || children.some(misquotes);
  const indexes: PulledIndex[] = [];
  for (const { columns, unique, where, caseless } of table.stored.indexes) {
    const fields = fieldsNamed(table, columns);
    if (new Set(fields).size < columns.length || tokenize(where ?? '').some(misquotes)) continue;
    const texts = fields.filter(({ type }) => type.kind === 'text');
    const ignoreCase =
      unique && texts.length > 0 && texts.every(({ storedName }) => includesName(caseless, storedName));
    if (unique && !ignoreCase && where === undefined && sameFields(fields, table.key)) continue;
    const index = { fields, unique, ignoreCase, where };
    const twin = indexes.findIndex(
      (other) => other.unique === unique && other.where === where && sameFields(other.fields, fields),
    );
    if (twin < 0) indexes.push(index);
    else if (ignoreCase) indexes[twin] = index;
  }
  return indexes;
}

function searchedFields(sql: SqlEngine, table: PulledTable): PulledField[] {
  const index = readSearchIndex(sql, table.stored.name);
  const fields = index?.keptInStep ? fieldsNamed(table, index.columns) : [];
  return fields.every(({ type }) => type.kind === 'text') ? fields : [];
}
