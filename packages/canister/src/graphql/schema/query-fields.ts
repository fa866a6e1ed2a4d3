import { isNumberKind, KINDS, type ColumnDef } from '#schema';
import { aggregate, count } from '../resolvers/aggregates.ts';
import { selectOf } from '../resolvers/reads.ts';
import { FLOAT, ID, INT, SCALARS } from './scalars.ts';
import type { TableTypes } from './table-types.ts';
import { listOf, NO_INPUTS, nonNull, objectType, type Field, type ObjectType, type Type } from './types.ts';

export function queryFields(types: TableTypes): Field[] {
  const { table, row, listArgs, countArgs } = types;
  const totals = aggregateType(types);
  const fields: Field[] = [
    {
      name: `read${row.name}`,
      type: nonNull(listOf(row)),
      args: listArgs,
      run: (chosen, { reply }) => void reply.addList(table.name, selectOf(table, chosen)),
    },
    {
      name: `count${row.name}`,
      type: nonNull(INT),
      args: countArgs,
      run: (chosen, { reply }) => count(table, chosen, reply),
    },
  ];
  if (totals) {
    const run: Field['run'] = (chosen, { reply }) => aggregate(table, chosen, reply);
    fields.push({ name: `aggregate${row.name}`, type: nonNull(totals), args: countArgs, run });
  }
  return fields;
}

/** Undefined for a table that has no numbers or dates but its keys. */
function aggregateType(types: TableTypes): ObjectType | undefined {
  const { className, columns } = types.table;
  const measured = columns.filter((column) => types.leaf(column) !== ID);
  const numbers = measured.filter(({ kind }) => isNumberKind(kind));
  const ordered = measured.filter(({ kind }) => isNumberKind(kind) || kind === 'date' || kind === 'dateTime');
  if (ordered.length === 0) return undefined;

  const field = (name: string, type: Type): Field => ({ name, type, args: NO_INPUTS });
  const part = (suffix: string, parts: readonly ColumnDef[], typeOf: (column: ColumnDef) => Type): Type =>
    nonNull(
      objectType(
        `${className}Aggregate${suffix}`,
        parts.map((column) => field(column.name, typeOf(column))),
        className,
      ),
    );
  const fields = [field('count', nonNull(INT))];
  if (numbers.length > 0) {
    fields.push(
      field(
        'sum',
        part('Sum', numbers, ({ kind }) => SCALARS[KINDS[kind].sum ?? kind]),
      ),
      field(
        'avg',
        part('Avg', numbers, ({ kind }) => (kind === 'decimal' ? SCALARS.decimal : FLOAT)),
      ),
    );
  }
  const extreme = part('Extreme', ordered, (column) => types.leaf(column));
  return objectType(
    `${className}Aggregate`,
    [...fields, field('min', extreme), field('max', extreme)],
    className,
  );
}
