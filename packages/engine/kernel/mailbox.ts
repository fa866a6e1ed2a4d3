// The kernel's side of src/bridge/bridge.ts: the registers, the input and the output of the current call.
import {
  BIGINTS_OFFSET,
  FLOATS_OFFSET,
  IDLE,
  INTS_OFFSET,
  MAILBOX_BYTES,
  OPCODE_OFFSET,
  RESULT_OFFSET,
} from '../src/shared/mailbox';
import { malloc } from './support/heap';

// In a canister this moves to the ArrayBuffer that JavaScript holds, so that nothing is copied.
let mailbox: usize = memory.data(MAILBOX_BYTES, 16);
let input: usize = 0;
let inputSize: i32 = 0;
let output: usize = 0;
let outputSize: i32 = 0;

export function getInt(register: i32): i32 {
  return load<i32>(mailbox + (register << 2), INTS_OFFSET);
}

export function setInt(register: i32, value: i32): void {
  store<i32>(mailbox + (register << 2), value, INTS_OFFSET);
}

export function getFloat(register: i32): f64 {
  return load<f64>(mailbox + (register << 3), FLOATS_OFFSET);
}

export function setFloat(register: i32, value: f64): void {
  store<f64>(mailbox + (register << 3), value, FLOATS_OFFSET);
}

export function getBigint(register: i32): i64 {
  return load<i64>(mailbox + (register << 3), BIGINTS_OFFSET);
}

export function setBigint(register: i32, value: i64): void {
  store<i64>(mailbox + (register << 3), value, BIGINTS_OFFSET);
}

/** The text or bytes sent with this call: read-only, with no NUL after them, and gone when the call returns. */
export function inputPointer(): usize {
  return input;
}

export function inputLength(): i32 {
  return inputSize;
}

/** A copy of the input with a NUL after it, for the caller to `free`; 0 when the heap is full. */
export function copyInput(): usize {
  const copy = malloc(inputSize + 1);
  if (copy == 0) return 0;
  memory.copy(copy, input, inputSize);
  store<u8>(copy + inputSize, 0);
  return copy;
}

/** Offers bytes to `takeText` and `takeBytes`. They are not copied, and must stay in place until the next call. */
export function setOutput(pointer: usize, length: i32): void {
  output = pointer;
  outputSize = length;
}

/** Starts a call, and returns its operation. */
export function openCall(pointer: usize, length: i32): i32 {
  input = pointer;
  inputSize = length;
  outputSize = 0;
  const operation = bridge_operation();
  bridge_disarm();
  return operation;
}

export function closeCall(result: i32): void {
  store<i32>(mailbox, result, RESULT_OFFSET);
}

export function bridge_mailbox(): usize {
  return mailbox;
}

export function bridge_attach(pointer: usize): void {
  mailbox = pointer;
}

export function bridge_operation(): i32 {
  return load<i32>(mailbox, OPCODE_OFFSET);
}

export function bridge_disarm(): void {
  store<i32>(mailbox, IDLE, OPCODE_OFFSET);
}

export function bridge_output(): usize {
  return output;
}

export function bridge_output_size(): i32 {
  return outputSize;
}
