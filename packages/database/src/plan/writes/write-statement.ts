import type { Engine, Format } from '#engine';
import type { Select } from '#query';
import {
  CisternError,
  failure,
  messageOf,
  type BaseValue,
  type Cell,
  type ColumnDef,
  type TableDef,
} from '#schema';
import { foldName, quote } from '#schema/sql';
import { returnChecks } from '../access/write-checks.ts';
import type { RunContext } from '../contexts.ts';
import type { Plan } from '../plan.ts';
import type { Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import type { Prepared, RunInput } from '../sql/prepared.ts';
import { listOf, Source, type Field } from '../sql/source.ts';
import { checked, type Check } from '../sql/text.ts';
import { inRow } from '../sqlite-errors.ts';
import { cleaned, decoded } from './column-rules.ts';
import { hasPackedKey, packedKeyField, textInput } from './packed-keys.ts';
import { storedChecks, workedOutIn } from './stored-checks.ts';

export interface StatementOptions {
  readonly right: 'insert' | 'update';
  readonly returning?: Select | undefined;
  /** Columns with rules whose new values SQLite works out, so that the rules can only be applied afterwards. */
  readonly derived?: readonly ColumnDef[] | undefined;
  readonly appends?: boolean;
  /** In place of `returning`: columns to give as they are stored, to the next statements and never to the caller. */
  readonly keeps?: readonly ColumnDef[] | undefined;
  /** What a row must meet when a sanitizer changes such a value. */
  readonly judgeCorrection?: (source: Source, column: ColumnDef, value: string) => Check[];
  /** The statement writes one row, and is run with each of these inputs in turn. */
  readonly turns?: (context: RunContext) => RunInput[];
  /** The rows hold values that the caller may not read, and a check's own message could quote them. */
  readonly isSecret?: boolean;
}

export interface WriteStatement {
  readonly main: Prepared;
  /** Whether `run` does nothing but run `main`. */
  readonly isPlain: boolean;
  readonly assembled?: Plan['assembled'];
  run(format: Format, context: RunContext, input?: RunInput): number;
}

const conflictClauses = new WeakMap<object, ReadonlySet<unknown>>();

/**
 * INSERT or UPDATE. A table's own ON CONFLICT clause would drop or replace rows behind the caller's back, so it is
 * overridden. Only then, though: the override also reaches the statements of triggers, which may count on theirs.
 */
export function verb({ context: { engine } }: Planning, word: 'INSERT' | 'UPDATE', table: TableDef): string {
  let names = conflictClauses.get(engine);
  if (!names) {
    const sql = "SELECT lower(name) FROM sqlite_schema WHERE type = 'table' AND sql LIKE '%CONFLICT%'";
    conflictClauses.set(engine, (names = new Set(engine.sql.query(sql).flat())));
  }
  return names.has(foldName(table.storedName)) ? `${word} OR ABORT` : word;
}

/** The cells of the rows that a write gives back, as the caller may see them. */
function returnedCells(
  { rights }: Planning,
  table: TableDef,
  returning: Select | undefined,
): { fields: readonly Field[]; checks: Check[] } {
  if (!returning) return { fields: [], checks: [] };
  const source = Source.unaliased(table);
  const fields = rights.shown(source).chosen(returning);
  return { fields, checks: fields.length > 0 ? returnChecks(rights, source) : [] };
}

/** A statement that gives the written rows straight to the reply, if each passes the checks. */
export function withReturning(
  builder: Builder,
  sql: string,
  table: TableDef,
  fields: readonly Field[],
  checks: readonly Check[] = [],
): Prepared {
  if (checks.length === 0) {
    return fields.length === 0
      ? builder.build(sql, undefined, table)
      : builder.build(`${sql} RETURNING ${listOf(fields)}`, fields, table);
  }
  // A cell beyond the layout is worked out, and not sent.
  const cells = [...fields.map((field) => field.sql), checked(checks, 'NULL')];
  builder.dropsRows = fields.length === 0;
  return builder.build(
    `${sql} RETURNING ${cells.join(', ')}`,
    fields.length === 0 ? undefined : fields,
    table,
  );
}

function checkRow(
  meter: Engine['meter'],
  table: TableDef,
  cells: readonly Cell[],
  row: number | undefined,
  isSecret: boolean,
): void {
  let rule: string | undefined;
  try {
    const entries = table.columns.map((column, index) => [
      column.name,
      decoded(meter, column, cells[index] as BaseValue, row),
    ]);
    const record = Object.fromEntries(entries) as Record<string, unknown>;
    for (const check of table.checks) {
      rule = check.name;
      check.apply(record);
    }
  } catch (error) {
    if (rule === undefined && error instanceof CisternError && !isSecret) throw error;
    const message = `${inRow(row)}A row of ${table.name} fails the check ${rule ?? 'of its types'}`;
    throw failure('VALIDATION_FAILED', isSecret ? `${message}.` : `${message}: ${messageOf(error)}`, {
      table: table.name,
      rule,
      row,
    });
  }
}

/** An INSERT or an UPDATE, followed by the rules that must see each row as it was stored. */
export function writeStatement(
  builder: Builder,
  sql: string,
  table: TableDef,
  options: StatementOptions,
): WriteStatement {
  const { returning, derived = [], isSecret = false } = options;
  const { planning } = builder;
  const { meter } = planning.context.engine;
  const returned = options.keeps
    ? { fields: Source.unaliased(table).all(options.keeps), checks: [] }
    : returnedCells(planning, table, returning);
  const checks = storedChecks(planning.rights, table, options.right, isSecret, options.appends);
  const checksRows = table.checks.length > 0 || workedOutIn(table).needsDecoding;
  if (!checksRows && derived.length === 0 && !options.turns) {
    const main = withReturning(builder, sql, table, returned.fields, checks.concat(returned.checks));
    return { main, isPlain: true, run: (format, context, input) => main.run(format, context, input) };
  }

  const source = Source.unaliased(table);
  const stored = [...source.fields, packedKeyField(source.key)];
  const main = withReturning(builder, sql, table, stored, checks);

  const corrections = derived.map((column) => {
    const fix = new Builder(planning);
    const value = fix.input(0, column);
    const set = `SET ${quote(column.storedName)} = ${value}`;
    const row = hasPackedKey(source, `(${fix.input(1)} ->> '$')`);
    const update = `${verb(planning, 'UPDATE', table)} ${source.alias} ${set} WHERE ${row}`;
    const judged = options.judgeCorrection?.(source, column, value) ?? [];
    const guard = judged.length > 0 ? ` AND CASE WHEN ${row} THEN ${checked(judged, '1')} END` : '';
    return {
      column,
      index: table.columns.indexOf(column),
      statement: withReturning(fix, update + guard, table, stored, checks),
    };
  });
  const packedKeyIn = (cells: readonly Cell[]): string => cells[source.fields.length] as string;
  const corrected = (written: Cell[], context: RunContext): Cell[] =>
    corrections.reduce((cells, { column, index, statement }) => {
      const literal = cleaned(meter, column, cells[index] as BaseValue);
      return (
        (literal && statement.rows(context, { inputs: [literal, textInput(packedKeyIn(cells))] })[0]) ?? cells
      );
    }, written);

  const chosen = returned.fields;
  const reader = new Builder(planning);
  const listed = `json_each(${reader.input(0)}) AS _listed CROSS JOIN ${source.from}`;
  const reread = reader.build(
    `SELECT ${listOf(chosen)}${returned.checks.length > 0 ? `, ${checked(returned.checks, 'NULL')}` : ''} FROM ${listed} WHERE ${hasPackedKey(source, '_listed.value')}`,
    chosen,
  );

  return {
    main,
    isPlain: false,
    assembled: { hasRows: chosen.length > 0 },
    run: (format, context, input) => {
      const written = (options.turns?.(context) ?? [input])
        .flatMap((turn) => main.rows(context, turn))
        .map(meter.checking((cells) => corrected(cells, context)));
      // Once an upsert has passed over a row, the positions of the others are unknown.
      const isNumbered =
        input?.rows && planning.values.rowCount([input.rows.slot, 'rows']) === written.length;
      if (checksRows) {
        written.forEach(
          meter.checking((cells, row) =>
            checkRow(meter, table, cells, isNumbered ? row : undefined, isSecret),
          ),
        );
      }
      if (chosen.length > 0)
        reread.run(format, context, { inputs: [textInput(`[${written.map(packedKeyIn).join()}]`)] });
      return written.length;
    },
  };
}
