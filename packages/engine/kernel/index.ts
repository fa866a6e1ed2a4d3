// The kernel's entry: SQLite's system calls, the application's stable memory, and the bridge.
import { closeCall, openCall } from './mailbox';
import { journalEnd } from './storage/journal';
import { storageCall } from './storage-calls';
import { valueCall } from './value-calls';

export * from './memory-routines';
export * from './os/index';
export { take_shortcut } from './shortcuts/take';
export {
  bridge_attach,
  bridge_disarm,
  bridge_mailbox,
  bridge_operation,
  bridge_output,
  bridge_output_size,
} from './mailbox';

const FIRST_VALUE_OPERATION = 64;

export function bridge_call(input: usize, length: i32): void {
  const operation = openCall(input, length);
  closeCall(operation < FIRST_VALUE_OPERATION ? storageCall(operation) : valueCall(operation));
}

/** The linker puts the stack after this address. */
export function kernel_static_end(): usize {
  return journalEnd();
}
