// The budgets of callers with no grant, as TypeScript has set them.
import { Budget } from '../../src/shared/meter';
import { addToMessage, fail, Failure } from '../support/errors';
import { addNumberToMessage } from '../values/faults';

export const UNLIMITED = u64.MAX_VALUE;

export let instructionsPerCall = UNLIMITED;
export let writtenBytesPerCall = UNLIMITED;
export let writesPerMinute = UNLIMITED;
export let cyclesPerHour = UNLIMITED;
export let databaseBytes = UNLIMITED;
export let reserveCycles: u64 = 0;

export function setBudget(budget: Budget, value: u64): void {
  if (budget == Budget.InstructionsPerCall) instructionsPerCall = value;
  else if (budget == Budget.WrittenBytesPerCall) writtenBytesPerCall = value;
  else if (budget == Budget.WritesPerMinute) writesPerMinute = value;
  else if (budget == Budget.CyclesPerHour) cyclesPerHour = value;
  else if (budget == Budget.DatabaseBytes) databaseBytes = value;
  else reserveCycles = value;
}

/** Fills the error register with what went wrong, the setting and its value, and what to do. Returns false. */
export function failOverBudget(problem: string, setting: string, value: u64, advice: string): bool {
  fail(Failure.LimitExceeded, problem);
  addToMessage(' (budgets.');
  addToMessage(setting);
  addToMessage(' is ');
  addNumberToMessage(value);
  addToMessage('). ');
  addToMessage(advice);
  return false;
}
