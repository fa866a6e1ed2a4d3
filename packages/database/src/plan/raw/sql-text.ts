import { failure, LIMITS } from '#schema';
import { codeOf } from '#schema/sql';
import { checkLimit } from '../limits.ts';

const FIRST_WORDS = {
  read: /^[ \t\n\f\r]*(?:SELECT|WITH|VALUES)(?![\w$\u0080-\uffff])/i,
  write: /^[ \t\n\f\r]*(?:SELECT|WITH|VALUES|INSERT|REPLACE|UPDATE|DELETE)(?![\w$\u0080-\uffff])/i,
};

const invalid = (message: string): Error => failure('INVALID_QUERY', message);

/** The greatest parameter number: `?` takes the one after the greatest so far. */
function parameterCount(code: string): number {
  const numbers = code.match(/\?\d*/g) ?? [];
  return (numbers as string[]).reduce(
    (most, mark) => (mark === '?' ? most + 1 : Math.max(most, Number(mark.slice(1)))),
    0,
  );
}

/**
 * Refuses all but one statement that reads or writes rows, and returns it without its closing semicolon.
 * This comes before SQLite sees the text, since some pragmas act as soon as they are prepared.
 */
export function checkedStatement(sql: string, kind: 'read' | 'write', given: number): string {
  if (sql.length > LIMITS.sqlLength) {
    throw failure(
      'LIMIT_EXCEEDED',
      `An SQL statement may have at most ${LIMITS.sqlLength} characters. Bind its values.`,
    );
  }
  checkLimit('sqlParameters', given);
  if (sql.includes('\0')) throw invalid('SQL cannot hold a NUL character. Bind the value instead.');
  const code = codeOf(sql);
  if (!FIRST_WORDS[kind].test(code)) {
    const allowed =
      kind === 'read'
        ? 'A query must be a SELECT; an operator can also execute an INSERT, UPDATE or DELETE'
        : 'The statement must be a SELECT, INSERT, UPDATE or DELETE';
    throw invalid(`${allowed}. The structure of the database is changed by migrations.`);
  }
  // SQLite lets a named parameter end in brackets that hold anything, which could hide a quote from this reading.
  if (/[@:#]|[^\w$]\$/.test(code))
    throw invalid('Write parameters as ? or ?1. Named ones are not supported.');
  const end = code.indexOf(';');
  if (end >= 0 && /[^;\s]/.test(code.slice(end))) throw invalid('Send one statement at a time.');
  const wanted = parameterCount(code);
  if (wanted !== given)
    throw invalid(`The statement has ${wanted} parameter(s), but ${given} value(s) were given.`);
  return end < 0 ? sql : sql.slice(0, end);
}
