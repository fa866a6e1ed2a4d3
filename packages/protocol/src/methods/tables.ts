import {
  CURSOR_FIELD,
  isOptionalOnInsert,
  WHERE_FIELD,
  writableColumns,
  type ColumnDef,
  type TableDef,
} from '#schema';
import { blob, named, operand, opt, record, vec, type CandidType, type Method } from '../candid/types.ts';
import { CountResult, result, UnitResult } from './errors.ts';
import { DeleteBehavior, Filter, InsertOptions, Query } from './query.ts';
import { inTransaction, query, update } from './service.ts';
import { nullable, scalar } from './values.ts';

export type TableMethods = Readonly<Record<'insert' | 'insertMany' | 'select' | 'update' | 'delete', Method>>;

const columnType = (column: ColumnDef): CandidType => (column.nullable ? nullable : scalar)(column.kind);

function optionalFields(columns: readonly ColumnDef[]): Record<string, CandidType> {
  return Object.fromEntries(columns.map((column) => [column.name, opt(columnType(column))]));
}

const recordTypes = new WeakMap<TableDef, CandidType>();

function recordType(table: TableDef): CandidType {
  const type =
    recordTypes.get(table) ??
    named(`${table.className}Record`, () => {
      const fields = optionalFields(table.columns);
      for (const { name, many, target } of table.relations.values()) {
        fields[name] = opt(many ? vec(recordType(target)) : recordType(target));
      }
      return record({ ...fields, [CURSOR_FIELD]: opt(blob) });
    });
  recordTypes.set(table, type);
  return type;
}

export function tableMethods(table: TableDef): TableMethods {
  const { name, className } = table;
  const columns = writableColumns(table);
  const rows = vec(recordType(table));
  const InsertRequest = named(`${className}InsertRequest`, () => ({
    is: 'record',
    fields: columns.map((column) => [
      column.name,
      isOptionalOnInsert(column) ? opt(columnType(column)) : columnType(column),
    ]),
  }));
  const UpdateRequest = named(`${className}UpdateRequest`, () =>
    record({ ...optionalFields(columns), [WHERE_FIELD]: opt(Filter) }),
  );
  return {
    insert: update(`insert_${name}`, [operand('rows', InsertRequest), inTransaction], UnitResult),
    insertMany: update(
      `insert_many_${name}`,
      [operand('rows', vec(InsertRequest)), opt(InsertOptions), inTransaction],
      result(record({ count: 'nat64', rows })),
    ),
    select: query(`select_${name}`, [Query, inTransaction], result(rows)),
    update: update(`update_${name}`, [UpdateRequest, inTransaction], CountResult),
    delete: update(`delete_${name}`, [DeleteBehavior, opt(Filter), inTransaction], CountResult),
  };
}
