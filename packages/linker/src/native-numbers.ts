// QuickJS reads numbers with the C library's `strtod`, which takes over 100,000 instructions for one such as 1e-300.
// Rust's parser is in Azle's module already, and gives the same values for a small part of that.
import { assume, AZLE } from './link/pinned.ts';
import { functionImports, type WasmModule } from './wasm/module.ts';
import { Op, ValueType, VOID } from './wasm/opcodes.ts';
import { Writer } from './wasm/writer.ts';

const RUST_PARSER = /^_ZN4core3num7dec2flt.*FromStr\$u20\$for\$u20\$f64\$GT\$8from_str/;

/** The arguments of `strtod`, and then its locals. */
const [TEXT, END_POINTER, AT, CHARACTER, WHOLE, RESULT] = [0, 1, 2, 3, 4, 5];
const STACK_POINTER = 0;
/** Rust's `Result<f64, _>`: a byte that is 0 for success, and the number at 8. */
const [RESULT_BYTES, RESULT_NUMBER] = [16, 8];
/** A whole number of up to so many digits fits 32 bits. */
const SMALL_DIGITS = 9;

export function addNativeNumbers(module: WasmModule): void {
  const strtod = module.functions.find(({ name }) => name === 'strtod');
  const parser = module.functions.findIndex(({ name = '' }) => RUST_PARSER.test(name));
  assume(AZLE, strtod && parser >= 0, "the template has strtod, and Rust's parser of floats");
  const first = functionImports(module).length;
  const original = first + module.functions.push({ ...strtod, name: 'libc_strtod' }) - 1;

  const code = new Writer().op(Op.localGet, END_POINTER).op(Op.i32Eqz).op(Op.if, VOID);
  returnSmallInteger(code);
  returnParsed(code, first + parser);
  code.op(Op.end).op(Op.localGet, TEXT).op(Op.localGet, END_POINTER).op(Op.call, original);
  strtod.locals = [{ count: 4, type: ValueType.i32 }];
  strtod.code = code.op(Op.end).finish();
}

const length = (code: Writer): Writer => code.op(Op.localGet, AT).op(Op.localGet, TEXT).op(Op.i32Sub);
const readCharacter = (code: Writer): Writer =>
  code.op(Op.localGet, AT).op(Op.i32Load8U, 0, 0).op(Op.localSet, CHARACTER);
const advance = (code: Writer): Writer => code.op(Op.localGet, AT).i32(1).op(Op.i32Add).op(Op.localSet, AT);
const digit = (code: Writer): Writer => code.op(Op.localGet, CHARACTER).i32(0x30).op(Op.i32Sub);
const isDigit = (code: Writer): Writer => digit(code).i32(10).op(Op.i32LtU);

function continuesNumber(code: Writer): Writer {
  isDigit(code);
  for (const sign of Buffer.from('+-.eE'))
    code.op(Op.localGet, CHARACTER).i32(sign).op(Op.i32Eq).op(Op.i32Or);
  return code;
}

/** Most numbers are these, and Rust's parser would touch a page of tables for them. */
function returnSmallInteger(code: Writer): void {
  code.op(Op.localGet, TEXT).op(Op.localSet, AT).op(Op.loop, VOID);
  isDigit(readCharacter(code)).op(Op.if, VOID);
  digit(code.op(Op.localGet, WHOLE).i32(10).op(Op.i32Mul)).op(Op.i32Add).op(Op.localSet, WHOLE);
  advance(code).op(Op.br, 1).op(Op.end).op(Op.end);

  length(code).i32(1).op(Op.i32Sub).i32(SMALL_DIGITS).op(Op.i32LtU);
  continuesNumber(code).op(Op.i32Eqz).op(Op.i32And).op(Op.if, VOID);
  code.op(Op.localGet, WHOLE).op(Op.f64ConvertI32U).op(Op.return).op(Op.end);
}

/** Goes on to the number's end. QuickJS passes only decimal numbers, and C still gets any that Rust refuses. */
function returnParsed(code: Writer, parser: number): void {
  continuesNumber(readCharacter(code.op(Op.loop, VOID))).op(Op.if, VOID);
  advance(code).op(Op.br, 1).op(Op.end).op(Op.end);

  code.op(Op.globalGet, STACK_POINTER).i32(RESULT_BYTES).op(Op.i32Sub);
  code.op(Op.localTee, RESULT).op(Op.globalSet, STACK_POINTER);
  length(code.op(Op.localGet, RESULT).op(Op.localGet, TEXT)).op(Op.call, parser);
  code.op(Op.localGet, RESULT).i32(RESULT_BYTES).op(Op.i32Add).op(Op.globalSet, STACK_POINTER);
  code.op(Op.localGet, RESULT).op(Op.i32Load8U, 0, 0).op(Op.i32Eqz).op(Op.if, VOID);
  code.op(Op.localGet, RESULT).op(Op.f64Load, 3, RESULT_NUMBER).op(Op.return).op(Op.end);
}
