import type { Insert } from '#query';
import { writableColumns, type BaseValue, type ColumnDef, type Slot, type TableDef } from '#schema';
import { quote } from '#schema/sql';
import type { Rights } from '../access/rights.ts';
import type { RunContext } from '../contexts.ts';
import type { Compiled, Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import { Source } from '../sql/source.ts';
import { writableNamed } from './assignments.ts';
import { cleanCells, needsJavaScript } from './column-rules.ts';
import { keyGenerator } from './counter.ts';
import { cellValue, judgedCells, presenceOf } from './new-row.ts';
import { ownerQuota } from './quota.ts';
import { blameForeignKey, firstDanglingRow, isBrokenReference } from './references.ts';
import { compileUpsert, sparingKeys } from './upsert.ts';
import { verb, writeStatement } from './write-statement.ts';

export const RETURNING_NEEDS_READ =
  ', which it needs to get rows back (to insert without that, turn `returning` off)';

/** Whether a new row holds values that the caller neither gave nor may read. */
const generatesSecrets = (rights: Rights, table: TableDef): boolean =>
  rights.masks(table) &&
  [...table.rules.protected.read.keys()].some((column) => column.default ?? column.computed);

/** One statement, which the kernel runs once for each row. `keeps` is as in `StatementOptions`. */
export function compileInsert(
  planning: Planning,
  insert: Insert<Slot>,
  keeps?: readonly ColumnDef[],
): Compiled {
  const { rights, values } = planning;
  const table = rights.table(insert.table);
  rights.require(table, 'insert');
  if (insert.returning) rights.require(table, 'read', RETURNING_NEEDS_READ);

  const builder = new Builder(planning);
  const source = Source.at(table, 0);
  const given = writableNamed(source, insert.columns);
  const columns = writableColumns(table);
  const names = columns.map((column) => quote(column.storedName)).join(', ');
  const bound = columns.map((column) => cellValue(builder, table, column, given.indexOf(column)));
  const proposed = insert.on_conflict
    ? sparingKeys(builder, source, given, insert.on_conflict, bound)
    : bound;
  const cells = judgedCells(
    builder,
    table,
    proposed,
    () => new Map(given.map((column, cell) => [column, presenceOf(builder, cell)])),
  ).join(', ');
  const upsert =
    insert.on_conflict && compileUpsert(builder, source, given, insert.on_conflict, !!insert.returning);
  const sql = `${verb(planning, 'INSERT', table)} INTO ${source.from} (${names}) VALUES (${cells})${upsert?.clause ?? ''}`;
  // A row may refer to any other of the call. Under a policy it is judged with the earlier ones in place.
  builder.defersKeys = table.foreignKeys.some(({ target }) => target === table);
  if (rights.isGranted(table, 'insert') && !builder.defersKeys) builder.repeatable = `(${cells})`;
  const write = writeStatement(builder, sql, table, {
    right: 'insert',
    keeps,
    returning: insert.returning,
    isSecret: upsert?.isSecret === true || generatesSecrets(rights, table),
  });

  const rows = { slot: insert.rows[0], width: given.length };
  const scripted = given.filter(needsJavaScript);
  const { counted, keys } = keyGenerator(planning, table);
  const quota = ownerQuota(planning, table);
  const isPlain = write.isPlain && scripted.length === 0;

  const valueIn = (row: number, column: ColumnDef, context: RunContext): BaseValue | undefined => {
    const cell = given.indexOf(column);
    const value = cell < 0 ? undefined : values.readColumn(insert.rows, cell, column)[row];
    if (value !== undefined) return value;
    if (column.isOwner) return context.caller().value;
    return column.default?.from === 'literal' ? column.default.literal.value : undefined;
  };

  return {
    main: write.main,
    assembled: write.assembled,
    plain: isPlain
      ? { main: write.main, rows, keys, claim: upsert?.claim?.statement, after: quota && [quota.excess] }
      : undefined,
    run: (format, context) => {
      if (scripted.length > 0)
        for (const column of scripted)
          cleanCells(planning.context.engine, column, insert.rows, given.indexOf(column));
      upsert?.claim?.(context, { rows });
      try {
        const count = counted(
          context,
          (firstKey) => write.run(format, context, { rows, firstKey }),
          insert.rows,
        );
        quota?.check(context);
        return count;
      } catch (error) {
        if (!isBrokenReference(error)) throw error;
        const row =
          error.row ??
          (builder.defersKeys ? firstDanglingRow(planning, table, given, rows, context) : undefined);
        if (row === undefined && builder.defersKeys) throw error;
        throw (
          blameForeignKey(
            planning,
            table,
            (column) => valueIn(row ?? 0, column, context),
            context,
            row ?? 0,
          ) ?? error
        );
      }
    },
  };
}
