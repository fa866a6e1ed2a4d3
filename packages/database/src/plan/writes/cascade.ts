import { Format, type Output } from '#engine';
import type { Select } from '#query';
import { messageOf, type ColumnDef, type ForeignKeyDef, type TableDef } from '#schema';
import { quote } from '#schema/sql';
import type { Compiled, Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import type { Prepared } from '../sql/prepared.ts';
import { listOf, Source } from '../sql/source.ts';
import { pairwiseEqual, where } from '../sql/text.ts';
import { assignedValues, setClause } from './assignments.ts';
import { guardOf, type Survives } from './delete-guards.ts';
import { canBeNull, deletionOrder, type DeleteReach } from './delete-reach.ts';
import { hasPackedKey, isListed, packedKey, textInput } from './packed-keys.ts';
import { isBrokenReference, refersTo } from './references.ts';
import { claimOf, rowsOf, type Selection, type WriteAction } from './selection.ts';
import { verb, writeStatement } from './write-statement.ts';

const DOOMED: readonly Output[] = [
  { name: 'place', type: { kind: 'uint32' }, nullable: false },
  { name: 'count', type: { kind: 'uint32' }, nullable: false },
  { name: 'packedKeys', type: { kind: 'text' }, nullable: false },
];

/** Lists the keys of all the rows that will go, table by table. UNION meets each row once, so cycles end. */
function findDoomed(selection: Selection, { tables, edges }: DeleteReach, listsMatches: boolean): Prepared {
  const builder = selection.builder.fork();
  const steps = edges
    .filter(({ action, reach }) => action === 'cascade' && reach !== 'none')
    .map(({ key }) => {
      const parent = Source.at(key.target, 'referred');
      const child = Source.at(key.table, 'referring');
      const conditions = [
        `_doomed.place = ${tables.indexOf(key.target)}`,
        hasPackedKey(parent, '_doomed.packed'),
        pairwiseEqual(parent.all(key.targetColumns), child.all(key.columns)),
        ...builder.planning.rights.confine(child, 'delete'),
      ];
      const from = `FROM _doomed CROSS JOIN ${parent.from} CROSS JOIN ${child.from}`;
      return ` UNION SELECT ${tables.indexOf(key.table)}, ${packedKey(child.key)} ${from}${where(conditions)}`;
    });
  const doomed = `SELECT 0, ${packedKey(selection.source.key)} ${rowsOf(selection)}${steps.join('')}`;
  // A commit compares these lists, so they must not follow the order of a masked column's index.
  const isSorted = tables.some((table) => builder.planning.rights.masks(table));
  const list = (packed: string): string =>
    `json_group_array(${packed}${isSorted ? ` ORDER BY ${packed}` : ''})`;
  const lists = `SELECT place, count(*), ${list('packed')} FROM _doomed GROUP BY place`;
  // The rows that the filter itself matched come after the last table's.
  const matches = ` UNION ALL SELECT ${tables.length}, 0, ${list(packedKey(selection.source.key))} ${rowsOf(selection)}`;
  return builder.build(
    `WITH RECURSIVE _doomed (place, packed) AS (${doomed}) ${lists}${listsMatches ? matches : ''}`,
    DOOMED,
  );
}

const nullableOf = ({ columns }: ForeignKeyDef): ColumnDef[] => columns.filter((column) => column.nullable);

function setNull(key: ForeignKeyDef, targets: Selection, survives: Survives): WriteAction {
  const builder = targets.builder.fork();
  const { planning } = builder;
  const source = Source.at(key.table, 'referring');
  // A guard has already refused the delete if one of these rows is not the caller's to update.
  const conditions = [refersTo(source, key, targets), ...survives(builder, source)];
  const claim = claimOf({ builder, source, conditions });
  const set = setClause(
    source,
    assignedValues(builder, source, new Map(nullableOf(key).map((column) => [column, 'NULL']))),
  );
  const sql = `${verb(planning, 'UPDATE', key.table)} ${source.from} ${set}${where(conditions)}`;
  const write = writeStatement(builder, sql, key.table, {
    right: 'update',
    isSecret: !planning.rights.disclosesAll(key.table),
  });
  return (context, input) => {
    claim(context, input);
    write.run(Format.None, context, input);
  };
}

function stepOf({ builder }: Selection, sql: string, table: TableDef): WriteAction {
  const statement = builder.fork().build(sql, undefined, table);
  return (context, input) => void statement.run(Format.None, context, input);
}

/** Sets a foreign key of doomed rows to NULL, which breaks a cycle of references before the delete. */
function detach(key: ForeignKeyDef, rows: Selection): WriteAction {
  const set = nullableOf(key).map((column) => `${quote(column.storedName)} = NULL`);
  const update = verb(rows.builder.planning, 'UPDATE', key.table);
  return stepOf(
    rows,
    `${update} ${rows.source.from} SET ${set.join(', ')}${where(rows.conditions)}`,
    key.table,
  );
}

/** SQLite's own actions fail on rows that refer to each other: RESTRICT at once, and CASCADE 1,000 levels down. */
const isTangle = (error: unknown): boolean =>
  isBrokenReference(error) || messageOf(error).includes('triggers nested too deep');

function removal(rows: Selection): WriteAction {
  const { table } = rows.source;
  const remove = stepOf(rows, `DELETE ${rowsOf(rows)}`, table);
  const untangle = table.foreignKeys
    .filter((key) => key.target === table && canBeNull(key))
    .map((key) => detach(key, rows));
  return (context, input) => {
    try {
      remove(context, input);
    } catch (error) {
      if (untangle.length === 0 || !isTangle(error)) throw error;
      for (const step of [...untangle, remove]) step(context, input);
    }
  };
}

/** A step that runs when some rows of `table` are to go. */
type Task = readonly [table: TableDef, step: WriteAction];

/** A delete that changes more than its own rows. They are all found first, since each step changes what a filter sees. */
export function compileCascade(
  planning: Planning,
  selection: Selection,
  reach: DeleteReach,
  returning?: Select,
): Compiled {
  const { tables, edges } = reach;
  const listedIn = (table: TableDef, list = tables.indexOf(table)): Selection => {
    const builder = new Builder(planning);
    const source = Source.at(table, 0);
    return { builder, source, conditions: [isListed(source, builder.input(list))] };
  };
  const survives: Survives = (builder, source) => {
    const list = tables.indexOf(source.table);
    return list < 0 ? [] : [`NOT ${isListed(source, builder.input(list))}`];
  };

  const preparations = [
    ...tables.map((table): Task => [table, claimOf(listedIn(table))]),
    ...edges
      .filter(({ reach }) => reach !== 'all')
      .map((edge): Task => [edge.key.target, guardOf(edge, listedIn(edge.key.target), survives).check]),
    ...edges
      .filter(({ action, reach }) => action === 'setNull' && reach !== 'none')
      .map(({ key }): Task => [key.target, setNull(key, listedIn(key.target), survives)]),
  ];
  const deletions = deletionOrder(reach).flatMap(({ table, cut }): Task[] => [
    ...cut.filter(canBeNull).map((key): Task => [key.table, detach(key, listedIn(key.table))]),
    [table, removal(listedIn(table))],
  ]);

  const chosen = returning ? planning.rights.shown(selection.source).chosen(returning) : [];
  const main = findDoomed(selection, reach, chosen.length > 0);
  const matched = listedIn(selection.source.table, tables.length);
  const reader =
    chosen.length > 0
      ? matched.builder.build(`SELECT ${listOf(chosen)} ${rowsOf(matched)}`, chosen)
      : undefined;
  return {
    main,
    assembled: { hasRows: chosen.length > 0 },
    run: (format, context) => {
      const counts = tables.map(() => 0);
      const input = { inputs: tables.map(() => textInput('[]')) };
      for (const [place, count, packedKeys] of main.rows(context) as [number, number, string][]) {
        counts[place] = count;
        input.inputs[place] = textInput(packedKeys);
      }
      const perform = ([table, step]: Task): void => {
        if (counts[tables.indexOf(table)] !== 0) step(context, input);
      };
      preparations.forEach(perform);
      reader?.run(format, context, input);
      deletions.forEach(perform);
      return counts.reduce((sum, count) => sum + count);
    },
  };
}
