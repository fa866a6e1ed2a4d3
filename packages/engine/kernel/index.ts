// The kernel's entry: SQLite's system calls, the application's stable memory, and the bridge.
import { ADD_TREE, PROVE } from '../src/shared/certified';
import { SET_BUDGET } from '../src/shared/meter';
import { END_TRANSACTION, FIRST_ID } from '../src/shared/transactions';
import { CONFIGURE } from '../src/shared/value-opcodes';
import { certifiedCall } from './certified/calls';
import { closeCall, openCall } from './mailbox';
import { mayHandOver, meterCall } from './meter/calls';
import { isMetered } from './meter/instructions';
import { noteKernelCall } from './meter/script';
import { CHARACTER_TABLE_BYTES } from './search/character-table';
import { JOURNAL_BYTES, placeJournal } from './storage/journal';
import { storageCall } from './storage-calls';
import { areasEnd } from './support/areas';
import { FAILED } from './support/errors';
import { transactionCall } from './transactions/calls';
import { valueCall } from './value-calls';

export * from './memory-routines';
export { metered_compare, metered_function_call, metered_match, metered_merge } from './meter/sqlite-hooks';
export { is_interruptible, must_stop_script } from './meter/script';
export * from './os/index';
export { sqlite_cache_index, sqlite_free, sqlite_malloc, sqlite_realloc } from './support/sqlite-heap';
export { take_shortcut } from './shortcuts/take';
export {
  bridge_attach,
  bridge_disarm,
  bridge_mailbox,
  bridge_operation,
  bridge_output,
  bridge_output_size,
} from './mailbox';

// The compiler puts this after all other variables, so a small journal lies in the page that those have paid for.
placeJournal(memory.data(JOURNAL_BYTES, 8));

export function bridge_call(input: usize, length: i32): void {
  const opcode = openCall(input, length);
  noteKernelCall();
  if (opcode < CONFIGURE) closeCall(storageCall(opcode));
  else if (opcode >= SET_BUDGET) closeCall(meterCall(opcode));
  else if (opcode >= ADD_TREE && opcode <= PROVE) closeCall(certifiedCall(opcode));
  else if (opcode >= FIRST_ID && opcode <= END_TRANSACTION) closeCall(transactionCall(opcode));
  else closeCall(isMetered ? meteredValueCall(opcode) : valueCall(opcode));
}

function meteredValueCall(opcode: i32): i32 {
  const result = valueCall(opcode);
  return result == FAILED || mayHandOver(opcode) ? result : FAILED;
}

/** The linker puts the table of characters just before this address, and the stack after it. */
export function kernel_static_end(): usize {
  return areasEnd() + CHARACTER_TABLE_BYTES;
}
