// Gives JavaScript two native functions, which toolchain/src/bundle/text-codecs.ts builds on. They only join up routines
// that QuickJS and Rust have in Azle's module already, so a canister with no engine has them too.
import { indexOfFunction } from './azle-functions.ts';
import { assume, AZLE } from './link/pinned.ts';
import { i32Value } from './wasm/instructions.ts';
import { addFunction, functionImports, type WasmModule } from './wasm/module.ts';
import { Op, ValueType, VOID } from './wasm/opcodes.ts';
import { renumberCalls } from './wasm/renumber.ts';
import { Writer } from './wasm/writer.ts';

type FunctionIndex = (name: string) => number;

const { i32, i64 } = ValueType;

/** A JavaScript value has 64 bits. The upper half is its tag, and the lower half of an integer is the integer. */
const tagged = (tag: number): number => tag * 2 ** 32;
const [NULL, UNDEFINED, EXCEPTION] = [tagged(2), tagged(3), tagged(6)];
const VALUE_BYTES = 8;
const CONFIGURABLE = 1;

/** A native function takes the context, `this`, the number of arguments and their address. Two locals follow. */
const NATIVE = { params: [i32, i64, i32, i32], results: [i64] };
const [CONTEXT, ARGUMENTS, POINTER, COPY] = [0, 3, 4, 5];

const STACK_POINTER = 0;
const FRAME_BYTES = 32;
/** The capacity by which Rust marks a string as borrowed. */
const BORROWED = 0x80000000;

export function addNativeUtf8(module: WasmModule): void {
  const first = functionImports(module).length;
  const indexOf: FunctionIndex = (name) => indexOfFunction(module, name);
  const [table] = module.tables;
  const [entries] = module.elements;
  assume(AZLE, table && entries?.offset, 'the template has a table of functions');
  const firstSlot = i32Value(entries.offset) ?? 0;
  const slotOf = (index: number): number => {
    if (!entries.functions.includes(index)) entries.functions.push(index);
    table.min = table.max = firstSlot + entries.functions.length;
    return firstSlot + entries.functions.indexOf(index);
  };
  const native = (code: Writer): number => slotOf(addFunction(module, NATIVE, withFrame(code), [i32, i32]));
  const globals = {
    _cisternDecodeUtf8: native(decode(indexOf)),
    _cisternEncodeUtf8: native(encode(indexOf, slotOf(indexOf('js_array_buffer_free')))),
  };

  const newContext = indexOf('JS_NewContext');
  const wrapper = first + module.functions.length;
  renumberCalls(module, (index) => (index === newContext ? wrapper : index));
  const code = new Writer().op(Op.localGet, 0).op(Op.call, newContext).op(Op.localSet, CONTEXT);
  for (const [name, slot] of Object.entries(globals)) defineGlobal(code, indexOf, name, slot);
  addFunction(module, { params: [i32], results: [i32] }, withFrame(code.op(Op.localGet, CONTEXT)), [i64]);
}

/** Gives code room on the stack, for what C and Rust return through a pointer. */
function withFrame(body: Writer): Uint8Array {
  const code = new Writer();
  frame(code).i32(FRAME_BYTES).op(Op.i32Sub).op(Op.globalSet, STACK_POINTER).bytes(body.finish());
  frame(code).i32(FRAME_BYTES).op(Op.i32Add).op(Op.globalSet, STACK_POINTER);
  return code.op(Op.end).finish();
}

const frame = (code: Writer): Writer => code.op(Op.globalGet, STACK_POINTER);
const frameWord = (code: Writer, word: number): Writer => frame(code).op(Op.i32Load, 2, 4 * word);
const firstArgument = (code: Writer): Writer => code.op(Op.localGet, ARGUMENTS).op(Op.i64Load, 3, 0);
const integerArgument = (code: Writer, place: number): Writer =>
  code.op(Op.localGet, ARGUMENTS).op(Op.i32Load, 2, place * VALUE_BYTES);

/** `(buffer, start, end, isFatal)` gives the text, or undefined if the range or, when fatal, its content is invalid. */
function decode(indexOf: FunctionIndex): Writer {
  const [START, END, IS_FATAL] = [1, 2, 3];
  const [CAPACITY, TEXT, LENGTH] = [0, 1, 2];
  const code = new Writer();
  firstArgument(frame(code.op(Op.localGet, CONTEXT))).op(Op.call, indexOf('JS_GetArrayBuffer'));
  code.op(Op.localTee, POINTER).op(Op.i32Eqz).op(Op.if, i64).i64(EXCEPTION).op(Op.else);

  integerArgument(integerArgument(code, START), END).op(Op.i32GtU);
  frameWord(integerArgument(code, END), 0).op(Op.i32GtU).op(Op.i32Or);
  code.op(Op.if, i64).i64(UNDEFINED).op(Op.else);

  // Rust replaces invalid bytes just as the standard does, which QuickJS does not. It copies only if there are any.
  integerArgument(frame(code).op(Op.localGet, POINTER), START).op(Op.i32Add);
  integerArgument(integerArgument(code, END), START).op(Op.i32Sub);
  code.op(Op.call, indexOf('_ZN5alloc6string6String15from_utf8_lossy'));
  frameWord(code, CAPACITY).i32(BORROWED).op(Op.i32Ne).op(Op.localTee, COPY);
  integerArgument(code, IS_FATAL).op(Op.i32And).op(Op.if, i64).i64(UNDEFINED).op(Op.else);
  frameWord(frameWord(code.op(Op.localGet, CONTEXT), TEXT), LENGTH);
  code.op(Op.call, indexOf('JS_NewStringLen')).op(Op.end);

  code.op(Op.localGet, COPY).op(Op.if, VOID);
  frameWord(code, TEXT).op(Op.call, indexOf('free')).op(Op.end);
  return code.op(Op.end).op(Op.end);
}

/** `(text)` gives an ArrayBuffer. The text must have no lone surrogate. */
function encode(indexOf: FunctionIndex, freeBufferSlot: number): Writer {
  const code = new Writer();
  const length = (): Writer => frameWord(code, 0);
  firstArgument(frame(code.op(Op.localGet, CONTEXT))).i32(0);
  code.op(Op.call, indexOf('JS_ToCStringLen2'));
  code.op(Op.localTee, POINTER).op(Op.i32Eqz).op(Op.if, i64).i64(EXCEPTION).op(Op.else);

  // The bytes of ASCII text are the string's own, so they are copied. QuickJS cannot allocate nothing.
  code.op(Op.localGet, CONTEXT);
  length().i32(1).op(Op.i32Add).op(Op.call, indexOf('js_malloc'));
  code.op(Op.localTee, COPY).op(Op.i32Eqz).op(Op.if, i64).i64(EXCEPTION).op(Op.else);
  code.op(Op.localGet, COPY).op(Op.localGet, POINTER);
  length().op(Op.memoryCopy, 0, 0).op(Op.localGet, CONTEXT).op(Op.localGet, COPY);
  length().i32(freeBufferSlot).i32(0).i32(0).op(Op.call, indexOf('JS_NewArrayBuffer')).op(Op.end);

  code.op(Op.localGet, CONTEXT).op(Op.localGet, POINTER).op(Op.call, indexOf('JS_FreeCString'));
  return code.op(Op.end);
}

function defineGlobal(code: Writer, indexOf: FunctionIndex, name: string, slot: number): void {
  const GLOBAL_OBJECT = 1;
  // QuickJS pads a call's arguments to this number.
  const MOST_ARGUMENTS = 4;
  Buffer.from(`${name}\0`).forEach((byte, offset) => frame(code).i32(byte).op(Op.i32Store8, 0, offset));
  code.op(Op.localGet, CONTEXT).op(Op.localGet, CONTEXT).op(Op.call, indexOf('JS_GetGlobalObject'));
  frame(code.op(Op.localTee, GLOBAL_OBJECT));
  frame(code.op(Op.localGet, CONTEXT).i32(slot)).i32(MOST_ARGUMENTS).i32(0).i32(0).i64(NULL);
  code.op(Op.call, indexOf('JS_NewCFunction3'));
  code.i32(CONFIGURABLE).op(Op.call, indexOf('JS_DefinePropertyValueStr')).op(Op.drop);
  code.op(Op.localGet, CONTEXT).op(Op.localGet, GLOBAL_OBJECT).op(Op.call, indexOf('JS_FreeValue'));
}
