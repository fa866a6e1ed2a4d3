import { Budget, type Meter } from '#engine';
import { failure, type TableDef } from '#schema';
import { AccessClasses } from './access/access-classes.ts';

/** What callers with no grant may spend. `Infinity` lifts a limit. Callers with grants have none of them. */
export interface Budgets {
  /** Instructions in one replicated call. Default 1,000,000,000. */
  readonly instructionsPerCall: number;
  /** Bytes of the database's pages that one call changes. Default 8 MiB. */
  readonly writtenBytesPerCall: number;
  /** Bytes of a reply that is kept under an idempotency key. Default 64 KiB. */
  readonly keptReplyBytes: number;
  /** Calls that write, from one principal in one minute. No limit by default. */
  readonly writesPerMinute: number;
  /** Cycles that all of them together may cost in any hour, from 1,000,000,000 up. No limit by default. */
  readonly cyclesPerHour: number;
  /** The size beyond which they cannot grow the database. No limit by default. */
  readonly databaseBytes: number;
  /** The balance of cycles below which only their free queries are served. Default 0. */
  readonly reserveCycles: number;
}

export const DEFAULT_BUDGETS: Budgets = {
  instructionsPerCall: 1e9,
  writtenBytesPerCall: 8 * 2 ** 20,
  keptReplyBytes: 64 * 2 ** 10,
  writesPerMinute: Infinity,
  cyclesPerHour: Infinity,
  databaseBytes: Infinity,
  reserveCycles: 0,
};

/** Below these, even a simple call would be refused. */
const LEAST: Partial<Budgets> = { instructionsPerCall: 5e7, cyclesPerHour: 1e9 };

const KERNEL_BUDGETS = {
  instructionsPerCall: Budget.InstructionsPerCall,
  writtenBytesPerCall: Budget.WrittenBytesPerCall,
  writesPerMinute: Budget.WritesPerMinute,
  cyclesPerHour: Budget.CyclesPerHour,
  databaseBytes: Budget.DatabaseBytes,
  reserveCycles: Budget.ReserveCycles,
} as const;

/** Checks the option `budgets`, and fills in the defaults. */
export function budgetsFrom(given: unknown = {}): Budgets {
  const known = Object.keys(DEFAULT_BUDGETS).join(', ');
  if (typeof given !== 'object' || given === null)
    throw failure('INVALID_SCHEMA', `budgets takes an object with any of: ${known}.`);
  const budgets = { ...DEFAULT_BUDGETS, ...given };
  for (const [name, value] of Object.entries(budgets)) {
    if (!Object.hasOwn(DEFAULT_BUDGETS, name))
      throw failure('INVALID_SCHEMA', `There is no budget '${name}'. There are: ${known}.`);
    const least = LEAST[name as keyof Budgets] ?? 0;
    const isLifted = value === Infinity && name !== 'reserveCycles';
    if (!isLifted && !(Number.isInteger(value) && value >= least && value < 2 ** 63)) {
      throw failure(
        'INVALID_SCHEMA',
        `The budget '${name}' must be a whole number from ${least} up, and not a bigint.`,
      );
    }
  }
  return budgets;
}

export function enforceBudgets(meter: Meter, budgets: Budgets): void {
  for (const [name, budget] of Object.entries(KERNEL_BUDGETS)) {
    const value = budgets[name as keyof typeof KERNEL_BUDGETS];
    if (value !== Infinity) meter.setBudget(budget, value);
  }
}

/** Whether a caller with no grant may do anything with the table, if it has endpoints. */
export function isOpenToStrangers(table: TableDef): boolean {
  return new AccessClasses([table]).signedIn.hasRightsOver(table);
}
