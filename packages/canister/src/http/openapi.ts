// `/openapi.json`: the public tables, in OpenAPI 3.1.
import type { Access } from '#database';
import type { ColumnDef, TableDef, ValueKind } from '#schema';
import { readableRelations } from './selection.ts';

type JsonSchema = Readonly<Record<string, unknown>> & { readonly type?: string };

const integer = (format: string): JsonSchema => ({ type: 'integer', format });
const text = (format: string): JsonSchema => ({ type: 'string', format });

const KIND_SCHEMAS: Record<ValueKind, JsonSchema> = {
  int8: integer('int8'),
  int16: integer('int16'),
  int32: integer('int32'),
  int64: integer('int64'),
  uint8: integer('uint8'),
  uint16: integer('uint16'),
  uint32: integer('uint32'),
  uint64: integer('uint64'),
  nat: { type: 'integer', minimum: 0 },
  float: { type: 'number', format: 'double' },
  decimal: { type: 'number', format: 'decimal' },
  text: { type: 'string' },
  boolean: { type: 'boolean' },
  blob: { type: 'string', pattern: '^\\\\x([0-9a-f]{2})*$' },
  date: text('date'),
  dateTime: text('date-time'),
  uuid: text('uuid'),
  json: {},
  principal: text('principal'),
};

function columnSchema({ rules }: TableDef, column: ColumnDef): object {
  const { kind, values } = column;
  const schema = KIND_SCHEMAS[kind];
  const mayBeNull = column.nullable || rules.protected.read.has(column);
  return {
    ...schema,
    ...(mayBeNull && schema.type !== undefined && { type: [schema.type, 'null'] }),
    ...(values && { enum: mayBeNull ? [...values, null] : values }),
  };
}

const parameter = (
  name: string,
  description: string,
  schema: object = { type: 'string' },
  place = 'query',
): object => ({
  name,
  in: place,
  description,
  schema,
});

const COUNT = { type: 'integer', minimum: 0 };

const COMMON_PARAMETERS = {
  select: parameter('select', 'Columns and relations, such as id,author(name).'),
  order: parameter('order', 'Such as name.desc,id.'),
  limit: parameter('limit', 'The most rows to give.', COUNT),
  offset: parameter('offset', 'Rows to pass over.', COUNT),
  or: parameter('or', 'Conditions of which one must hold, such as (id.eq.1,id.gt.5).'),
  and: parameter('and', 'Conditions that must all hold.'),
  prefer: parameter(
    'Prefer',
    'Puts the total in Content-Range.',
    { type: 'string', enum: ['count=exact'] },
    'header',
  ),
};

const reference = (part: string, name: string): object => ({ $ref: `#/components/${part}/${name}` });

/** No table's name starts with `_`, so no table has this one. */
const ERROR_SCHEMA = '_error';

function tableOperation(table: TableDef, access: Access): object {
  const relations = readableRelations(table, access).map(({ name }) => name);
  const filters = table.columns.filter(({ name }) => !Object.hasOwn(COMMON_PARAMETERS, name));
  return {
    operationId: `select_${table.name}`,
    summary: `Reads rows of ${table.name}.`,
    ...(relations.length > 0 && { description: `Its relations: ${relations.join(', ')}.` }),
    parameters: [
      ...Object.keys(COMMON_PARAMETERS).map((name) => reference('parameters', name)),
      ...filters.map(({ name }) => parameter(name, 'An operator and a value, such as eq.5.')),
    ],
    responses: {
      200: {
        description: 'The rows.',
        content: {
          'application/json': { schema: { type: 'array', items: reference('schemas', table.name) } },
          'text/csv': { schema: { type: 'string' } },
        },
      },
      default: {
        description: 'Why the request was refused.',
        content: { 'application/json': { schema: reference('schemas', ERROR_SCHEMA) } },
      },
    },
  };
}

export function openApi(tables: readonly TableDef[], access: Access): object {
  const rowSchema = (table: TableDef): object => ({
    type: 'object',
    properties: Object.fromEntries(table.columns.map((column) => [column.name, columnSchema(table, column)])),
  });
  const error = { type: 'object', properties: { code: { type: 'string' }, message: { type: 'string' } } };
  return {
    openapi: '3.1.0',
    info: { title: 'Public tables', version: '1' },
    paths: Object.fromEntries(
      tables.map((table) => [`/api/${table.name}`, { get: tableOperation(table, access) }]),
    ),
    components: {
      parameters: COMMON_PARAMETERS,
      schemas: {
        ...Object.fromEntries(tables.map((table) => [table.name, rowSchema(table)])),
        [ERROR_SCHEMA]: error,
      },
    },
  };
}
