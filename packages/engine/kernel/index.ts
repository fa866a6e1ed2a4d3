// The kernel's entry: SQLite's system calls, the application's stable memory, and the bridge.
import { CONFIGURE } from '../src/shared/value-opcodes';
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

export function bridge_call(input: usize, length: i32): void {
  const opcode = openCall(input, length);
  closeCall(opcode < CONFIGURE ? storageCall(opcode) : valueCall(opcode));
}

/** The linker puts the stack after this address. */
export function kernel_static_end(): usize {
  return journalEnd();
}
