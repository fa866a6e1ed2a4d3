import { gzipSync } from 'node:zlib';
import { LocalHost } from 'cistern-db/testing';
import { describe, expect, it } from 'vitest';
import { emitModule } from '../../packages/linker/src/wasm/emit.ts';
import { addFunction, emptyModule } from '../../packages/linker/src/wasm/module.ts';
import { Op } from '../../packages/linker/src/wasm/opcodes.ts';
import { InvalidModuleError, validateModule } from '../../packages/testing/src/module/validate-module.ts';
import { wat } from '../support/wat.ts';

const repeat = (count, field) => Array.from({ length: count }, (_, index) => field(index)).join('\n');
const methods = (count, name) =>
  wat(`(func $f) ${repeat(count, (i) => `(export "canister_query ${name(i)}" (func $f))`)}`);

function withSections(...sections) {
  const customs = sections.map(([name, size = 1]) => ({ name, bytes: new Uint8Array(size) }));
  return emitModule({ ...emptyModule(), customs });
}

function withFunctions(count, ...parts) {
  const module = emptyModule();
  const code = Buffer.concat([...parts, [Op.end]].map((part) => Uint8Array.from(part)));
  addFunction(module, { params: [], results: [] }, code);
  module.functions = Array(count).fill(module.functions[0]);
  return emitModule(module);
}
const blocks = (count) => withFunctions(1, Buffer.alloc(count * 3, Uint8Array.of(Op.block, 0x40, Op.end)));
const globals = (count) => wat(repeat(count, () => '(global i32 (i32.const 0))'));
const sections = (count) => withSections(...Array.from({ length: count }, (_, i) => [`icp:public ${i}`]));

describe('validateModule', () => {
  it.each([
    ['bytes that are not Wasm', () => Buffer.from('hello, world'), /not a WebAssembly module/],
    ['damaged gzip', () => gzipSync(wat('')).subarray(0, 15), /gzip/],
    ['code with a type error', () => withFunctions(1, [Op.drop]), /stack/],
    ['a WASI import', () => wat('(import "wasi" "exit" (func))'), /imports wasi\.exit/],
    ['an unknown system call', () => wat('(import "ic0" "teleport" (func))'), /imports ic0\.teleport/],
    ['a system call of the wrong type', () => wat('(import "ic0" "time" (func (result i32)))'), /wrong type/],
    ['an imported global', () => wat('(import "ic0" "time" (global i64))'), /imports ic0\.time/],
    ['two memories', () => wat('(memory 1) (memory 1)'), /2 memories/],
    ['a shared memory', () => wat('(memory 1 1 shared)'), /no threads/],
    ['an atomic instruction', () => withFunctions(1, [0xfe, 0x03, 0x00]), /0xfe is not supported/],
    ['two tables', () => wat('(table 1 funcref) (table 1 funcref)'), /2 tables/],
    ['a table of other references', () => wat('(table 1 externref)'), /does not hold functions/],
    [
      'table.set',
      () => wat('(table 1 funcref) (func (table.set (i32.const 0) (ref.null func)))'),
      /changes the table/,
    ],
    ['a reference in a global', () => wat('(global funcref (ref.null func))'), /holds a reference/],
    [
      'a computed data offset',
      () => wat('(memory 1) (data (offset (i32.add (i32.const 1) (i32.const 1))) "a")'),
      /one constant/,
    ],
    ['data outside the memory', () => wat('(memory 1) (data (i32.const 65535) "ab")'), /outside the memory/],
    [
      'a method with a parameter',
      () => wat('(func (export "canister_update a") (param i32))'),
      /takes or returns/,
    ],
    ['a reserved export', () => wat('(func (export "canister_other"))'), /reserved name/],
    [
      'one name for two methods',
      () => wat('(func (export "canister_update a") (export "canister_query a"))'),
      /twice/,
    ],
    ['an unknown kind of metadata', () => withSections(['icp:secret a']), /neither icp:public/],
    ['one name for two sections', () => withSections(['icp:public a'], ['icp:private a']), /twice/],
  ])('refuses %s', (_, make, reason) => {
    expect(() => validateModule(make())).toThrow(InvalidModuleError);
    expect(() => validateModule(make())).toThrow(reason);
  });

  it.each([
    ['functions', (count) => withFunctions(count), 50_000],
    ['globals', globals, 1_000],
    ['methods', (count) => methods(count, String), 1_000],
    ['bytes of method names', (size) => methods(1, () => 'a'.repeat(size)), 20_000],
    ['metadata sections', sections, 16],
    ['bytes of metadata', (size) => withSections(['icp:public a', size - 1]), 2 ** 20],
    ['units of complexity', blocks, 19_607],
  ])('limits the %s', (what, make, limit) => {
    expect(() => validateModule(make(limit))).not.toThrow();
    expect(() => validateModule(make(limit + 1))).toThrow(what);
  });

  it('limits the code section to 12 MiB', () => {
    expect(() => validateModule(withFunctions(13, Buffer.alloc(990_000, Op.nop)))).toThrow('bytes of code');
  });

  it('is applied by an install, to gzipped modules too', () => {
    const host = new LocalHost();
    expect(() => host.install(gzipSync(wat('(memory 1) (memory 1)')))).toThrow('2 memories');
    const canister = host.install(gzipSync(withSections(['icp:public note', 3])));
    expect(canister.metadata('note')).toEqual(new Uint8Array(3));
  });
});

it('takes a 64-bit memory, and then wants 64-bit addresses in the imports and the code', () => {
  const install = (fields) => () => new LocalHost().install(wat(`(memory i64 1) ${fields}`));
  expect(install('(func (call $ic0.debug_print (i64.const 0) (i64.const 0)))')).not.toThrow();
  const narrowImport = wat('(import "ic0" "debug_print" (func (param i32 i32))) (memory i64 1)');
  expect(() => validateModule(narrowImport)).toThrow('ic0.debug_print with the wrong type');
  expect(install('(func (drop (i32.load (i32.const 0))))')).toThrow(InvalidModuleError);
  expect(install('(data (i64.const 65536) "x")')).toThrow('outside the memory');
});
