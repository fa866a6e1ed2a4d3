import {
  invalidQuery,
  isPlainObject,
  listOf,
  optionsOf,
  untypedLiteral,
  type Literal,
  type Outcome,
} from '#schema';
import type { Sql } from './model.ts';
import type { Request } from './request.ts';
import type { AnyRow } from './rows.ts';

function bind(sql: string, values: readonly unknown[]): Sql<Literal> {
  const params = Array.from(values, (value, index) =>
    untypedLiteral({ name: `SQL parameter ${index + 1}`, kind: 'text' }, value),
  );
  return { sql, params };
}

function buildSql(statement: unknown, values: readonly unknown[]): Sql<Literal> {
  if (Array.isArray(statement) && 'raw' in statement) {
    // The raw text, because a backslash means nothing to SQL and should reach it as written.
    return bind((statement as unknown as TemplateStringsArray).raw.join('?'), values);
  }
  // A plain string is refused: it is what a template gives when its tag is called with brackets by mistake.
  const { text, params = [] } = isPlainObject(statement)
    ? optionsOf(undefined, 'A statement', statement, ['text', 'params'])
    : {};
  if (typeof text !== 'string' || values.length > 0) {
    invalidQuery(
      undefined,
      'Write SQL as a tagged template, db.sql.query`SELECT ${value}`, or as { text, params }.',
    );
  }
  return bind(text, listOf(undefined, 'params', params));
}

function readRows({ columns = [], rows }: Outcome): AnyRow[] {
  return rows.map((cells) => Object.fromEntries(columns.map((name, index) => [name, cells[index]])));
}

export function sqlQuery(statement: unknown, values: readonly unknown[]): Request<AnyRow[]> {
  const read = (outcome: Outcome): AnyRow[] => {
    const repeated = outcome.columns?.find((name, index, all) => all.indexOf(name) < index);
    if (repeated !== undefined) {
      invalidQuery(undefined, `The result has two columns named "${repeated}". Rename one with AS.`);
    }
    return readRows(outcome);
  };
  return {
    step: { operation: { SqlQuery: buildSql(statement, values) } },
    writes: false,
    cells: undefined,
    read,
  };
}

export function sqlExecute(
  statement: unknown,
  values: readonly unknown[],
): Request<{ count: number; rows: AnyRow[] }> {
  return {
    step: { operation: { SqlExecute: buildSql(statement, values) } },
    writes: true,
    cells: undefined,
    read: (outcome) => ({ count: outcome.count, rows: readRows(outcome) }),
  };
}
