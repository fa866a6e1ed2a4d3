import { invalidQuery, isIdentifier, isReservedField } from '#schema';

export function checkAlias(table: string, alias: unknown): string {
  if (isIdentifier(alias) && !isReservedField(alias as string)) return alias as string;
  return invalidQuery(
    table,
    `"${String(alias)}" cannot be an alias: it is reserved, or has more than letters, digits and _.`,
  );
}
