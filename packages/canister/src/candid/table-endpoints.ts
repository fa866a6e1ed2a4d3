import { Route } from '#database';
import { tableMethods, type Method } from '#protocol';
import type { DeleteBehavior, InsertOptions, Operation, Query } from '#query';
import { WHERE_FIELD, writableColumns, type Slot, type TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import { dataHandler, type Endpoint, type Guard, type Repeatable } from './endpoint.ts';
import { tableRight } from './guards.ts';
import { FORMATS, OK, type ReplyForm } from './replies.ts';

export type DataEndpoint = Endpoint & { readonly repeatable: Repeatable };

export type TableEndpoints = Readonly<
  Record<'insert' | 'insertMany' | 'select' | 'update' | 'delete', DataEndpoint>
>;

/** An endpoint whose arguments make one operation. */
function dataEndpoint(
  method: Method,
  guard: Guard,
  form: ReplyForm,
  operation: (args: never) => Operation<Slot>,
): DataEndpoint {
  const route = new Route((shape) => [{ operation: operation(JSON.parse(shape) as never) }]);
  const answer: Repeatable['answer'] = (program, _shape, inTransaction) => {
    const runs = program.plainRuns(FORMATS[form], inTransaction);
    return runs && { runs, reply: form === 'count' ? form : form === 'ok' ? OK : undefined };
  };
  return { method, guard, handle: dataHandler(route, form), repeatable: { route, answer } };
}

type UpdateRequest = Readonly<Record<string, Slot>> & { readonly [WHERE_FIELD]?: Filter<Slot> };

/** The five methods of ic-dbms's kind that a table has. */
export function tableEndpoints(definition: TableDef): TableEndpoints {
  const methods = tableMethods(definition);
  const table = definition.name;
  const columns = writableColumns(definition).map((column) => column.name);
  const mayInsert = tableRight(definition, 'insert');

  const insert = ([rows]: [Slot]): Operation<Slot> => ({ Insert: { table, columns, rows } });
  const insertMany = ([rows, options]: [Slot, InsertOptions | null]): Operation<Slot> => ({
    Insert: { table, columns, rows, ...options },
  });
  const select = ([query]: [Query<Slot>]): Operation<Slot> => ({ Select: { table, query } });
  const update = ([{ [WHERE_FIELD]: filter, ...fields }]: [UpdateRequest]): Operation<Slot> => ({
    Update: {
      table,
      filter,
      changes: Object.entries(fields).map(([column, value]) => [column, { Set: value }]),
    },
  });
  const remove = ([behavior, filter]: [DeleteBehavior, Filter<Slot> | null]): Operation<Slot> => ({
    Delete: { table, behavior, filter: filter ?? undefined },
  });

  return {
    insert: dataEndpoint(methods.insert, mayInsert, 'ok', insert),
    insertMany: dataEndpoint(methods.insertMany, mayInsert, 'countedRecords', insertMany),
    select: dataEndpoint(methods.select, tableRight(definition, 'read'), 'records', select),
    update: dataEndpoint(methods.update, tableRight(definition, 'update'), 'count', update),
    delete: dataEndpoint(methods.delete, tableRight(definition, 'delete'), 'count', remove),
  };
}
