import { Format } from '#engine';
import type { Link } from '#query';
import { failure, writableColumns, type ColumnDef, type Slot } from '#schema';
import type { Filter } from '#schema/filters';
import { quote } from '#schema/sql';
import { ALWAYS } from '../access/write-checks.ts';
import { conditionsOf } from '../filters/filter.ts';
import { leadsToRows } from '../filters/index-use.ts';
import { tableScope } from '../filters/table-scope.ts';
import type { Compiled, Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import { listOf, Source, type Field } from '../sql/source.ts';
import { pairwiseEqual, where } from '../sql/text.ts';
import { keyGenerator } from './counter.ts';
import { deleteRows } from './delete.ts';
import { defaultValue, judgedCells, unforged } from './new-row.ts';
import { packedKeyField, textInput, valuesIn } from './packed-keys.ts';
import { ownerQuota } from './quota.ts';
import { verb, writeStatement, type WriteStatement } from './write-statement.ts';

/** One end of the links: the rows that its filter matches, and the junction's columns that hold their keys. */
interface End {
  readonly source: Source;
  readonly conditions: readonly string[];
  readonly keys: readonly Field[];
  readonly heldIn: readonly Field[];
}

function endsOf(builder: Builder, link: Link<Slot>): { junction: Source; ends: readonly End[] } {
  const { rights } = builder.planning;
  const table = rights.table(link.table);
  const { name, target, columns, targetColumns, through } = rights.relation(table, link.relation);
  if (!through) {
    const message = `${table.name}.${name} is not a many-to-many relation. Update its foreign key instead.`;
    throw failure('INVALID_QUERY', message, { table: table.name });
  }
  const junction = Source.at(through.table, 'link');
  const end = (stored: Source, filter: Filter<Slot>, keys: typeof columns, heldIn: typeof columns): End => {
    const source = rights.shown(stored);
    const readable = rights.readable(source, leadsToRows(source, filter) ? 'test' : 'find');
    const scope = tableScope(builder, source, readable, { free: 2, related: 0 });
    return {
      source,
      conditions: [...readable, ...conditionsOf(filter, scope)],
      keys: source.all(keys),
      heldIn: rights.shown(junction).all(heldIn),
    };
  };
  const near = end(Source.at(table, 0), link.source, columns, through.sourceColumns);
  return {
    junction,
    ends: [near, end(Source.at(target, 1), link.target, targetColumns, through.targetColumns)],
  };
}

/** Inserts a link for each row of `from`, with `values` in the `linking` columns and defaults in the others. */
function insertLinks(
  builder: Builder,
  junction: Source,
  linking: readonly Field[],
  values: readonly string[],
  from: string,
): WriteStatement {
  const { table } = junction;
  const columns = writableColumns(table);
  const proposed = columns.map((column) => {
    const value = values[linking.findIndex((field) => field.column === column)];
    return value === undefined ? defaultValue(builder, column) : unforged(builder, column, value);
  });
  const cells = judgedCells(
    builder,
    table,
    proposed,
    () => new Map(linking.map(({ column }) => [column as ColumnDef, ALWAYS])),
  );
  const into = `INTO ${quote(table.storedName)} (${columns.map((column) => quote(column.storedName)).join(', ')})`;
  return writeStatement(
    builder,
    `${verb(builder.planning, 'INSERT', table)} ${into} SELECT ${cells.join(', ')} ${from}`,
    table,
    { right: 'insert' },
  );
}

/** Pairs that are linked already are passed over, and not counted. */
export function compileConnect(planning: Planning, link: Link<Slot>): Compiled {
  const builder = new Builder(planning);
  const { junction, ends } = endsOf(builder, link);
  const { table } = junction;
  planning.rights.require(table, 'insert', ', where the links are kept');
  const keys = ends.flatMap((end) => end.keys);
  const linking = ends.flatMap((end) => end.heldIn);
  const linked = [pairwiseEqual(linking, keys), ...planning.rights.confine(junction, 'insert')];
  const conditions = [
    ...ends.flatMap((end) => end.conditions),
    `NOT EXISTS (SELECT 1 FROM ${junction.from}${where(linked)})`,
  ];
  const quota = ownerQuota(planning, table);
  const pairs = `FROM ${ends.map((end) => end.source.from).join(', ')}${where(conditions)}`;

  if (
    !table.columns.some((column) => column.default?.from === 'counter' || column.default?.from === 'uuid')
  ) {
    const write = insertLinks(
      builder,
      junction,
      linking,
      keys.map((key) => key.sql),
      pairs,
    );
    return {
      main: write.main,
      assembled: write.assembled,
      run: (format, context) => {
        const count = write.run(format, context);
        quota?.check(context);
        return count;
      },
    };
  }

  // A generated key is bound once for each run, so each link needs a run of its own.
  const packed = packedKeyField(keys);
  const main = builder.build(`SELECT ${packed.sql} ${pairs} ORDER BY ${listOf(keys)}`, [packed]);
  const one = new Builder(planning);
  const write = insertLinks(one, junction, linking, valuesIn(keys, `${one.input(0)} ->> '$'`), '');
  const { counted } = keyGenerator(planning, table);
  return {
    main,
    assembled: { hasRows: false },
    run: (_format, context) => {
      const found = main.rows(context) as [string][];
      for (const [pair] of found) {
        counted(context, (firstKey) =>
          write.run(Format.None, context, { firstKey, inputs: [textInput(pair)] }),
        );
      }
      quota?.check(context);
      return found.length;
    },
  };
}

export function compileDisconnect(planning: Planning, link: Link<Slot>): Compiled {
  const { rights } = planning;
  const builder = new Builder(planning);
  const { junction, ends } = endsOf(builder, link);
  rights.require(junction.table, 'delete', ', where the links are kept');
  const conditions = ends.map(
    (end) =>
      `(${listOf(end.heldIn)}) IN (SELECT ${listOf(end.keys)} FROM ${end.source.from}${where(end.conditions)})`,
  );
  conditions.push(...rights.confine(junction, 'delete'));
  return deleteRows(planning, { builder, source: junction, conditions }, { Declared: null });
}
