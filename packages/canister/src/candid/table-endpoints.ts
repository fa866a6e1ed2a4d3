import { Route } from '#database';
import { Format } from '#engine';
import { tableMethods, type Method } from '#protocol';
import type { DeleteBehavior, InsertOptions, Operation, Query } from '#query';
import { WHERE_FIELD, writableColumns, type Slot, type TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import { OK, type Endpoint, type Guard } from './endpoint.ts';
import { tableRight } from './guards.ts';

export type DataEndpoint = Required<Endpoint>;

export type TableEndpoints = Readonly<
  Record<'insert' | 'insertMany' | 'select' | 'update' | 'delete', DataEndpoint>
>;

/** The rows that the operation writes into the reply, its count, or a bare `Ok`. */
type Reply = 'rows' | 'count' | 'ok';

/** An endpoint whose arguments make one operation. */
function dataEndpoint(
  method: Method,
  guard: Guard,
  format: Format,
  reply: Reply,
  operation: (args: never) => Operation<Slot>,
): DataEndpoint {
  const route = new Route((shape) => [{ operation: operation(JSON.parse(shape) as never) }]);
  const bytes = reply === 'ok' ? OK : undefined;
  return {
    method,
    guard,
    handle: (shape, caller, database) => {
      const { values } = database.engine;
      const transaction = values.transactionId();
      const program = database.programs.get(route, shape, caller.access);
      database.execute(program, caller, transaction, (context) => {
        const count = program.run(format, context);
        // The reply takes memory, and nothing may fail once the write is kept.
        if (reply === 'count') values.reply.writeCount(count);
      });
      values.reply.send(bytes);
    },
    repeatable: {
      route,
      answer: (program) => {
        const runs = program.plainRuns(format);
        return runs && { runs, reply: reply === 'count' ? 'count' : bytes };
      },
    },
  };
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
    insert: dataEndpoint(methods.insert, mayInsert, Format.None, 'ok', insert),
    insertMany: dataEndpoint(methods.insertMany, mayInsert, Format.CountedRecords, 'rows', insertMany),
    select: dataEndpoint(methods.select, tableRight(definition, 'read'), Format.Records, 'rows', select),
    update: dataEndpoint(methods.update, tableRight(definition, 'update'), Format.None, 'count', update),
    delete: dataEndpoint(methods.delete, tableRight(definition, 'delete'), Format.None, 'count', remove),
  };
}
