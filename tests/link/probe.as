// Operations that show what the bridge and the linker do. See probe-operations.ts.
import {
  copyInput,
  getBigint,
  getFloat,
  getInt,
  inputLength,
  setBigint,
  setFloat,
  setInt,
  setOutput,
} from './mailbox';

@external('sqlite', 'malloc')
declare function malloc(size: usize): usize;
@external('sqlite', 'free')
declare function free(pointer: usize): void;
@external('sqlite', 'sqlite3_open')
declare function open(name: usize, out: usize): i32;
@external('sqlite', 'sqlite3_prepare_v2')
declare function prepare(db: usize, sql: usize, length: i32, out: usize, tail: usize): i32;
@external('sqlite', 'sqlite3_step')
declare function step(statement: usize): i32;
@external('sqlite', 'sqlite3_finalize')
declare function finalize(statement: usize): i32;
@external('sqlite', 'sqlite3_column_text')
declare function columnText(statement: usize, column: i32): usize;
@external('sqlite', 'sqlite3_value_int')
declare function valueInt(value: usize): i32;
@external('sqlite', 'sqlite3_result_int')
declare function resultInt(context: usize, value: i32): void;
@external('sqlite', 'sqlite3_create_function_v2')
declare function createFunction(
  db: usize,
  name: usize,
  count: i32,
  flags: i32,
  data: usize,
  call: u32,
  step: u32,
  final: u32,
  destroy: u32,
): i32;
@external('sqlite', '_emscripten_stack_alloc')
declare function allocateOnStack(size: i32): usize;

const out = memory.data(4);
let kept: usize = 0;
let db: usize = 0;
let statement: usize = 0;

function twice(context: usize, count: i32, values: usize): void {
  resultInt(context, 2 * valueInt(load<usize>(values)));
}

function select(): i32 {
  if (db == 0) {
    open(memory.data<u8>([58, 109, 101, 109, 111, 114, 121, 58, 0]), out); // :memory:
    db = load<usize>(out);
    createFunction(db, memory.data<u8>([116, 119, 105, 99, 101, 0]), 1, 1, 0, twice.index, 0, 0, 0);
  }
  finalize(statement);
  const sql = copyInput();
  const code = prepare(db, sql, -1, out, 0);
  free(sql);
  statement = load<usize>(out);
  if (code != 0) return code;
  const stepped = step(statement);
  const text = columnText(statement, 0);
  let textLength = 0;
  if (text != 0) while (load<u8>(text + textLength) != 0) textLength++;
  setOutput(text, textLength);
  return stepped;
}

function echo(): i32 {
  free(kept);
  kept = copyInput();
  if (kept == 0) return -1;
  setOutput(kept, inputLength());
  return inputLength();
}

function changeRegisters(): i32 {
  for (let register = 0; register < 16; register++) setInt(register, getInt(register) + register);
  for (let register = 0; register < 4; register++) {
    setFloat(register, getFloat(register) / 2);
    setBigint(register, getBigint(register) + 1);
  }
  return -7;
}

function fillHeap(): i32 {
  let blocks = 0;
  for (let block = malloc(65536); block != 0; block = malloc(65536)) {
    memory.fill(block, 0xff, 65536);
    blocks++;
  }
  return blocks;
}

export function valueCall(operation: i32): i32 {
  if (operation == 64) return 0;
  if (operation == 65) return echo();
  if (operation == 66) return changeRegisters();
  if (operation == 67) return select();
  if (operation == 68) return fillHeap();
  return <i32>allocateOnStack(getInt(0));
}
