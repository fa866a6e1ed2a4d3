import { counted, failure, type TableDef } from '#schema';
import type { Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import type { Prepared } from '../sql/prepared.ts';
import { Source, type Field } from '../sql/source.ts';
import { CALLER, opaque } from '../sql/text.ts';
import type { WriteAction } from './selection.ts';

export interface OwnerQuota {
  /** Finds a row when `check` fails. */
  readonly excess: Prepared;
  readonly check: WriteAction;
}

/** What follows an insert into a table with `rowsPerOwner`, for a caller with no grant. */
export function ownerQuota(planning: Planning, table: TableDef): OwnerQuota | undefined {
  const most = table.rules.rowsPerOwner;
  if (most === undefined || planning.rights.isGranted(table, 'insert')) return undefined;
  const source = Source.at(table, 0);
  const owner = source.fields.find(({ column }) => column?.isOwner) as Field;
  const excess = new Builder(planning).build(
    `SELECT 1 FROM ${source.from} WHERE ${owner.sql} = ${opaque(CALLER)} LIMIT 1 OFFSET ${most}`,
  );
  const check: WriteAction = (context) => {
    if (!excess.findsRow(context)) return;
    const message = `A caller may own at most ${counted(most, 'row')} of ${table.name} (rowsPerOwner). Delete some first.`;
    throw failure('LIMIT_EXCEEDED', message, { table: table.name });
  };
  return { excess, check };
}
