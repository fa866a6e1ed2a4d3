import {
  EXTERNAL_KINDS,
  HEADER,
  Section,
  type DefinedFunction,
  type ElementSegment,
  type Import,
  type Limits,
  type WasmModule,
} from './module.ts';
import { Op, ValueType } from './opcodes.ts';
import { Writer } from './writer.ts';

/** Writes a module as a binary. Custom sections go last. */
export function emitModule(module: WasmModule): Uint8Array<ArrayBuffer> {
  const binary = new Writer().bytes(HEADER);
  const section = (id: number, content: Writer): Writer => binary.byte(id).sized(content.finish());
  const list = <T>(id: number, items: readonly T[], write: (out: Writer, item: T) => unknown): void => {
    const out = new Writer();
    if (items.length > 0)
      section(
        id,
        out.vector(items, (item) => write(out, item)),
      );
  };

  list(Section.type, module.types, (out, type) => out.byte(0x60).sized(type.params).sized(type.results));
  list(Section.import, module.imports, writeImport);
  list(Section.function, module.functions, (out, { type }) => out.unsigned(type));
  list(Section.table, module.tables, (out, table) => writeLimits(out.byte(table.type), table));
  list(Section.memory, module.memories, writeLimits);
  list(Section.global, module.globals, (out, { type, mutable, init }) =>
    out.byte(type).byte(Number(mutable)).bytes(init),
  );
  list(Section.export, module.exports, (out, { name, kind, index }) =>
    out.name(name).byte(EXTERNAL_KINDS.indexOf(kind)).unsigned(index),
  );
  if (module.start !== undefined) section(Section.start, new Writer().unsigned(module.start));
  list(Section.element, module.elements, writeElements);
  if (module.countsData) section(Section.dataCount, new Writer().unsigned(module.data.length));
  list(Section.code, module.functions, writeFunction);
  list(Section.data, module.data, (out, { offset, bytes }) =>
    (offset ? out.byte(0).bytes(offset) : out.byte(1)).sized(bytes),
  );
  for (const { name, bytes } of module.customs) section(Section.custom, new Writer().name(name).bytes(bytes));
  return binary.finish().slice();
}

function writeLimits(out: Writer, { min, max, shared, is64 }: Limits): void {
  out.byte((max === undefined ? 0 : 1) | (shared ? 2 : 0) | (is64 ? 4 : 0)).unsigned(min);
  if (max !== undefined) out.unsigned(max);
}

function writeImport(out: Writer, item: Import): void {
  out.name(item.module).name(item.name).byte(EXTERNAL_KINDS.indexOf(item.kind));
  if (item.kind === 'function') out.unsigned(item.type);
  else if (item.kind === 'table') writeLimits(out.byte(item.table.type), item.table);
  else if (item.kind === 'memory') writeLimits(out, item.memory);
  else out.byte(item.global.type).byte(Number(item.global.mutable));
}

function writeElements(out: Writer, { mode, table, offset, functions }: ElementSegment): void {
  const asExpressions = functions.includes(null);
  const flags = { active: table === 0 ? 0 : 2, passive: 1, declared: 3 }[mode];
  out.byte(flags | (asExpressions ? 4 : 0));
  if (flags === 2) out.unsigned(table);
  if (offset) out.bytes(offset);
  if (flags !== 0) out.byte(asExpressions ? ValueType.funcref : 0);
  out.vector(functions, (index) => {
    if (index === null) out.op(Op.refNull, ValueType.funcref).op(Op.end);
    else if (asExpressions) out.op(Op.refFunc, index).op(Op.end);
    else out.unsigned(index);
  });
}

function writeFunction(out: Writer, { locals, code }: DefinedFunction): void {
  const head = new Writer();
  head.vector(locals, ({ count, type }) => head.unsigned(count).byte(type));
  out
    .unsigned(head.length + code.length)
    .bytes(head.finish())
    .bytes(code);
}
