import type { ErrorCode, ErrorDetails } from '#schema';

/** A name from a request, as an error message shows it. */
export const shown = (name: string): string => JSON.stringify(name.slice(0, 200));

/** The one key of a variant. */
export const tagOf = <Variant extends object>(
  variant: Variant,
): Variant extends unknown ? keyof Variant : never => Object.keys(variant)[0] as never;

/** A string literal, for text that comes from the schema. A request's values are always bound. */
const stringLiteral = (text: string): string => `'${text.replaceAll("'", "''")}'`;

export const where = (conditions: readonly string[]): string =>
  conditions.length === 0 ? '' : ` WHERE ${conditions.join(' AND ')}`;

/** Each expression on the left equals its partner on the right. */
export function pairwiseEqual(left: readonly { sql: string }[], right: readonly { sql: string }[]): string {
  return left.map(({ sql }, index) => `${sql} = ${right[index]?.sql ?? 'NULL'}`).join(' AND ');
}

export interface Refusal extends ErrorDetails {
  readonly code: ErrorCode;
  readonly message: string;
}

/** An expression that fails the statement when it is evaluated. */
export function refuse({ code, message, table, column }: Refusal): string {
  const parts = [code, message, table, column].filter((part) => part !== undefined);
  return `cistern_fail(${parts.map(stringLiteral).join(', ')})`;
}

/** `value` where the condition holds, and elsewhere a failure. */
export const provided = (condition: string, value: string, refusal: Refusal): string =>
  `CASE WHEN ${condition} THEN ${value} ELSE ${refuse(refusal)} END`;

/** Hides a parameter's value from SQLite's planner, which would otherwise compile the statement again for each value. */
export const opaque = (parameter: string): string => `+${parameter}`;

/** Stands for the caller's principal until a statement is built, which binds it. No SQL holds a NUL otherwise. */
export const CALLER = '\0';
