import { failure, type CisternError, type ErrorCode, type ErrorDetails } from '#schema';

/** A name from a request, as an error message shows it. */
export const quoted = (name: string): string => JSON.stringify(name.slice(0, 200));

/** The one key of a variant. */
export const tagOf = <Variant extends object>(
  variant: Variant,
): Variant extends unknown ? keyof Variant : never => Object.keys(variant)[0] as never;

/** A string literal, for text that comes from the schema. A request's values are always bound. */
export const stringLiteral = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** SQLite limits the height of an expression, and a flat chain is as high as it is long. */
export function balanced(terms: readonly string[], connective: string): string {
  if (terms.length <= 4) return `(${terms.join(connective)})`;
  const half = terms.length >> 1;
  return `(${balanced(terms.slice(0, half), connective)}${connective}${balanced(terms.slice(half), connective)})`;
}

const COLUMNS_PER_PART = 500;

/** A row's image, by `cistern_row` or `cistern_image`. SQLite limits their arguments, so a wide one is joined from parts. */
export function packedBy(packer: string, values: readonly string[]): string {
  const parts: string[] = [];
  for (let start = 0; start < values.length; start += COLUMNS_PER_PART)
    parts.push(`${packer}(${values.slice(start, start + COLUMNS_PER_PART).join(', ')})`);
  return parts.length > 1 ? `CAST(${parts.join(' || ')} AS BLOB)` : parts.join();
}

export const where = (conditions: readonly string[]): string =>
  conditions.length === 0 ? '' : ` WHERE ${conditions.join(' AND ')}`;

/** Each expression on the left equals its partner on the right. No index serves a masked one, so its column is tested too. */
export function pairwiseEqual(
  left: readonly { sql: string; unmasked?: string }[],
  right: readonly { sql: string }[],
): string {
  return left
    .map(({ sql, unmasked }, index) => {
      const equals = ` = ${right[index]?.sql ?? 'NULL'}`;
      return unmasked === undefined ? sql + equals : `${unmasked}${equals} AND ${sql}${equals}`;
    })
    .join(' AND ');
}

export interface Refusal extends ErrorDetails {
  readonly code: ErrorCode;
  readonly message: string;
}

/** The error that `refuse` would raise, for JavaScript to throw. */
export const toError = ({ code, message, table, column }: Refusal): CisternError =>
  failure(code, message, { table, column });

/** An expression that fails the statement when it is evaluated. */
export function refuse({ code, message, table, column }: Refusal): string {
  const parts = [code, message, table, column].filter((part) => part !== undefined);
  return `cistern_fail(${parts.map(stringLiteral).join(', ')})`;
}

/** `value` where the condition holds, and elsewhere a failure. */
export const provided = (condition: string, value: string, refusal: Refusal): string =>
  `CASE WHEN ${condition} THEN ${value} ELSE ${refuse(refusal)} END`;

/** A condition that a write must meet in each row, and what it says otherwise. */
export type Check = readonly [condition: string, refusal: Refusal];

/** `value` where every check holds, and elsewhere the failure of the first that does not. */
export function checked(checks: readonly Check[], value: string): string {
  if (checks.length === 0) return value;
  const failures = checks.map(
    ([condition, refusal]) => `WHEN (${condition}) IS NOT TRUE THEN ${refuse(refusal)}`,
  );
  return `CASE ${failures.join(' ')} ELSE ${value} END`;
}

/** Hides a parameter's value from SQLite's planner, which would otherwise compile the statement again for each value. */
export const opaque = (parameter: string): string => `+${parameter}`;

/** Stands for the caller's principal until a statement is built, which binds it. No SQL holds a NUL otherwise. */
export const CALLER = '\0';
