// The operations behind `Meter`, and the checks around the other operations of a metered call.
import * as Opcode from '../../src/shared/meter';
import { DECODE_CALL, READ, READ_COLUMN, TAKE_ROWS } from '../../src/shared/value-opcodes';
import { decodedBytes } from '../candid/decode';
import { bridge_output_size, getFloat, getInt, setFloat } from '../mailbox';
import { FAILED, failOutOfMemory } from '../support/errors';
import { setBudget } from './budgets';
import { hasInstructions, isMetered } from './instructions';
import { admits, closeMeter, cyclesSpentInLastHour, keepBackFor, openMeter } from './metered-call';
import { allowStop } from './script';
import { createWriteCounts } from './write-counts';

/** What JavaScript and Azle may still do when the meter has been closed, page charges included. */
const INSTRUCTIONS_AFTER_JAVASCRIPT: u64 = 3_000_000;
/** About what JavaScript needs to take in a byte of the kernel's output, during which nothing can stop it. */
const INSTRUCTIONS_PER_OUTPUT_BYTE: u64 = 200;

export function meterCall(opcode: i32): i32 {
  switch (opcode) {
    case Opcode.SET_BUDGET:
      if (getInt(0) == Opcode.Budget.WritesPerMinute && !createWriteCounts() && !failOutOfMemory())
        return FAILED;
      setBudget(getInt(0), <u64>getFloat(0));
      return 0;
    case Opcode.SCREEN:
      return admits(getInt(0)) ? 0 : FAILED;
    case Opcode.OPEN:
      return openMeter(getInt(0)) && (!isMetered || hasInstructions()) ? i32(isMetered) : FAILED;
    case Opcode.CHECK:
      return hasInstructions((<u64>getInt(0)) << 10) ? 0 : FAILED;
    case Opcode.ALLOW_STOP:
      allowStop(getInt(0) != 0);
      return 0;
    case Opcode.CLOSE:
      closeMeter(INSTRUCTIONS_AFTER_JAVASCRIPT);
      return 0;
    default:
      setFloat(0, <f64>cyclesSpentInLastHour());
      return 0;
  }
}

/** Whether a metered call may hand JavaScript the output of this operation of the `ValueEngine`. */
export function mayHandOver(opcode: i32): bool {
  if (opcode == DECODE_CALL) keepBackFor(decodedBytes);
  const isParsed = opcode == DECODE_CALL || opcode == READ || opcode == READ_COLUMN || opcode == TAKE_ROWS;
  return !isParsed || hasInstructions(<u64>bridge_output_size() * INSTRUCTIONS_PER_OUTPUT_BYTE);
}
