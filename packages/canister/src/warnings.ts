import { isOpenToStrangers, type Budgets } from '#database';
import type { TableDef } from '#schema';

/** What the build says about the option `budgets`, as it was given: `cyclesPerHour: Infinity` is a choice too. */
export function budgetWarnings(
  exposed: readonly TableDef[],
  given: Partial<Budgets> | undefined,
  openFunctions: readonly string[] = [],
): string[] {
  const open = [...exposed.filter(isOpenToStrangers).map(({ name }) => name), ...openFunctions];
  if (open.length === 0 || given?.cyclesPerHour !== undefined) return [];
  return [
    `Callers with no grant can use ${open.join(', ')}, and nothing limits what they cost together. ` +
      'Give databaseCanister budgets: { cyclesPerHour: 100e9, databaseBytes: 1e9 }, or cyclesPerHour: Infinity to accept that.',
  ];
}
