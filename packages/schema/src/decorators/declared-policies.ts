import { CisternError } from '../errors.ts';
import { buildFilter } from '../filters/filter.ts';
import type { Filter } from '../filters/model.ts';
import { holdsSkip } from '../filters/skip.ts';
import { RIGHTS, type ColumnDef, type Right, type TableDef } from '../model/definitions.ts';
import { columnsIn } from '../model/keys.ts';
import type { Literal } from '../model/values.ts';
import { invalidQuery } from '../options.ts';
import { columnUses, type ColumnUse } from '../policies/column-uses.ts';
import { rightsOf } from './build-policies.ts';
import type { Draft } from './build-table.ts';
import type { DraftRules } from './draft-rules.ts';
import type { Place } from './mistakes.ts';
import type { PolicyNote } from './registry.ts';

const COLUMN_RIGHTS = ['read', 'insert', 'update'] as const;
const NO_ROWS: Filter<Literal> = { AnyOf: [] };

/** A decorator takes one right, or a list of them. */
function decoratorRights<Known extends Right>(
  place: Place,
  of: string,
  given: unknown,
  known: readonly Known[],
): Known[] {
  const rights = rightsOf(place, of, Array.isArray(given) ? given : [given], known);
  return rights.length > 0 ? rights : place.fail(`${of} needs at least one right.`);
}

function hasSearch(filter: Filter<Literal> | undefined): boolean {
  if (filter === undefined) return false;
  if ('Related' in filter) return hasSearch(filter.Related.filter);
  if ('Not' in filter) return hasSearch(filter.Not);
  if ('AllOf' in filter) return filter.AllOf.some(hasSearch);
  return 'AnyOf' in filter ? filter.AnyOf.some(hasSearch) : 'Search' in filter;
}

function policyFilter(place: Place, of: string, table: TableDef, given: unknown): Filter<Literal> {
  if (given === undefined)
    place.fail(`the filter of ${of} is undefined. Declare it before the class, or give {} for every row.`);
  try {
    const filter = buildFilter(table, given);
    if (holdsSkip(given))
      invalidQuery(
        table.name,
        'A policy cannot hold skip, since a missing value would change who has a right.',
      );
    return hasSearch(filter) ? invalidQuery(table.name, 'A policy cannot search.') : filter;
  } catch (error) {
    if (!(error instanceof CisternError)) throw error;
    return place.fail(`the filter of ${of} is not valid. ${error.message}`);
  }
}

/**
 * A write is judged before it is made, when SQLite has not yet worked out its share of the row. That takes in the
 * filters of protected columns, which an update must not uncover.
 */
function checkJudgeable(place: Place, table: TableDef, right: Right, filter: Filter<Literal>): void {
  for (const { column, isOwn, how } of columnUses(table, filter)) {
    if (!isOwn) continue;
    if (column.computed !== undefined) {
      place.fail(
        `${right === 'read' ? 'the filter of @Protect' : `a policy for ${right}`} cannot name ${column.name}, which is computed. Name the columns that it is computed from.`,
      );
    }
    if (right === 'insert' && column.default?.from === 'counter' && how !== 'followsRelation')
      place.fail(
        `a policy for insert cannot name ${column.name}, which is generated only when the row is stored.`,
      );
  }
}

function addAllowance(
  { place, table }: Draft,
  { rights: given, filter: rows, options = {} }: PolicyNote,
): void {
  const rights = decoratorRights(place, '@Allow', given, RIGHTS);
  place.checkOptions(options, ['anonymous'], '@Allow');
  const anonymous = options.anonymous === true;
  if (anonymous && rights.some((right) => right !== 'read'))
    place.fail("the anonymous principal can only be allowed to read. Give 'read' an @Allow of its own.");
  const filter = policyFilter(place, '@Allow', table, rows);
  const isEveryRow = 'AllOf' in filter && filter.AllOf.length === 0;
  for (const right of rights) {
    if (right === 'insert' || right === 'update') checkJudgeable(place, table, right, filter);
    table.rules.allowed[right].push({ filter: isEveryRow ? undefined : filter, anonymous });
  }
}

function addProtection(place: Place, { table }: Draft, column: ColumnDef, note: PolicyNote): void {
  const filter = note.filter === undefined ? NO_ROWS : policyFilter(place, '@Protect', table, note.filter);
  if ('AllOf' in filter && filter.AllOf.length === 0)
    place.fail(
      'the filter of @Protect matches every row, so it protects nothing. With no filter, only a grant has the right.',
    );
  for (const right of decoratorRights(place, '@Protect', note.rights, COLUMN_RIGHTS)) {
    const protectedColumns = table.rules.protected[right];
    if (protectedColumns.has(column))
      place.fail(`it is protected from ${right} twice. Join the filters with \`and\` or \`or\`.`);
    if (right === 'read' && !column.nullable)
      place.fail('a column that is protected from read is null where it is hidden, so it must be nullable.');
    checkJudgeable(place, table, right, filter);
    protectedColumns.set(column, filter);
  }
}

/** The columns that a column is computed from. */
function inputsOf(table: TableDef, { computed }: ColumnDef): ColumnDef[] {
  return computed === undefined ? [] : columnsIn(table, computed);
}

/** A computed column would show what it is computed from. */
function checkComputed({ place, table }: Draft): void {
  const hidden = table.rules.protected.read;
  if (hidden.size === 0) return;
  for (const column of table.columns) {
    if (hidden.has(column)) continue;
    const shown = inputsOf(table, column).find((input) => hidden.has(input));
    if (shown)
      place
        .at(column.name)
        .fail(`it is computed from ${shown.name}, which is protected from read. Protect it too.`);
  }
}

/** Tells each table which of its columns this table's policies depend on. */
function noteUses({ table }: Draft): void {
  const { allowed, protected: protectedColumns } = table.rules;
  for (const right of RIGHTS) {
    const filters = allowed[right].map(({ filter }) => filter);
    for (const filter of filters) {
      for (const use of columnUses(table, filter)) note(use, right === 'read', right === 'insert');
    }
    if (right === 'delete') continue;
    for (const filter of protectedColumns[right].values()) {
      for (const use of columnUses(table, filter)) note(use, right === 'read', true);
    }
  }
}

/** What a computed column reads decides all that the column does. */
function noteSight(table: TableDef, column: ColumnDef): void {
  const { sightColumns } = table.rules as DraftRules;
  if (sightColumns.has(column)) return;
  sightColumns.add(column);
  for (const input of inputsOf(table, column)) noteSight(table, input);
}

/** A policy that only ever judges a row in hand needs no index on that row's columns. */
function note({ table, column, isOwn, how }: ColumnUse, decidesSight: boolean, hasRowInHand: boolean): void {
  const rules = table.rules as DraftRules;
  if (decidesSight) noteSight(table, column);
  if (how === 'equalsCaller' && !(isOwn && hasRowInHand)) rules.callerColumns.add(column);
}

/** Adds a table's @Allow and @Protect to its rules. */
export function addDeclaredPolicies(draft: Draft): void {
  const { place, table } = draft;
  for (const allowance of draft.note.allowances) addAllowance(draft, allowance);
  for (const { name, protections } of draft.note.fields.values()) {
    const here = place.at(name);
    for (const protection of protections) {
      const column =
        table.column.get(name) ??
        here.fail(
          "@Protect needs a @Column decorator on the same field. A relation follows its target's policies.",
        );
      addProtection(here, draft, column, protection);
    }
  }
  checkComputed(draft);
  noteUses(draft);
}
