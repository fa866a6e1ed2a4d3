import { Instructions } from './instructions.ts';
import {
  emptyModule,
  EXTERNAL_KINDS,
  HEADER,
  Section,
  type DataSegment,
  type DefinedFunction,
  type ElementSegment,
  type ExternalKind,
  type FunctionType,
  type GlobalType,
  type Import,
  type Limits,
  type Table,
  type WasmModule,
} from './module.ts';
import { Op } from './opcodes.ts';
import { Reader, WasmFormatError } from './reader.ts';

/** Splits a binary into its sections, in order, without looking inside them. */
export function readSections(binary: Uint8Array): { id: number; bytes: Uint8Array }[] {
  if (HEADER.some((byte, at) => binary[at] !== byte))
    throw new WasmFormatError('This is not a WebAssembly module.');
  // A plain view, because Node's Buffer makes slower subarrays.
  const reader = new Reader(new Uint8Array(binary.buffer, binary.byteOffset, binary.length));
  reader.position = HEADER.length;
  const sections = [];
  while (!reader.done) sections.push({ id: reader.byte(), bytes: reader.sized() });
  return sections;
}

/** Reads a module's structure. Code and data stay views of `binary`, and are not validated. */
export function parseModule(binary: Uint8Array): WasmModule {
  const module = emptyModule();
  let functionTypes: number[] = [];
  for (const { id, bytes } of readSections(binary)) {
    const reader = new Reader(bytes);
    switch (id) {
      case Section.custom:
        module.customs.push({ name: reader.name(), bytes: reader.rest() });
        break;
      case Section.type:
        module.types = reader.vector(readType);
        break;
      case Section.import:
        module.imports = reader.vector(readImport);
        break;
      case Section.function:
        functionTypes = reader.vector(() => reader.unsigned());
        break;
      case Section.table:
        module.tables = reader.vector(readTable);
        break;
      case Section.memory:
        module.memories = reader.vector(readLimits);
        break;
      case Section.global:
        module.globals = reader.vector(() => ({ ...readGlobalType(reader), init: readExpression(reader) }));
        break;
      case Section.export:
        module.exports = reader.vector(() => ({
          name: reader.name(),
          kind: readKind(reader),
          index: reader.unsigned(),
        }));
        break;
      case Section.start:
        module.start = reader.unsigned();
        break;
      case Section.element:
        module.elements = reader.vector(readElements);
        break;
      case Section.code:
        if (reader.unsigned() !== functionTypes.length) throw new WasmFormatError('A function has no body.');
        module.functions = functionTypes.map((type) => readFunction(type, new Reader(reader.sized())));
        break;
      case Section.data:
        module.data = reader.vector(readData);
        break;
      case Section.dataCount:
        module.countsData = true;
        break;
      default:
        throw new WasmFormatError(`Section ${id} is not supported.`);
    }
  }
  return module;
}

function readType(reader: Reader): FunctionType {
  if (reader.byte() !== 0x60) throw new WasmFormatError('Only function types are supported.');
  return { params: [...reader.sized()], results: [...reader.sized()] };
}

function readKind(reader: Reader): ExternalKind {
  const kind = EXTERNAL_KINDS[reader.byte()];
  if (!kind)
    throw new WasmFormatError('Only functions, tables, memories and globals can be imported or exported.');
  return kind;
}

function readImport(reader: Reader): Import {
  const source = { module: reader.name(), name: reader.name() };
  const kind = readKind(reader);
  if (kind === 'function') return { ...source, kind, type: reader.unsigned() };
  if (kind === 'table') return { ...source, kind, table: readTable(reader) };
  if (kind === 'memory') return { ...source, kind, memory: readLimits(reader) };
  return { ...source, kind, global: readGlobalType(reader) };
}

function readLimits(reader: Reader): Limits {
  const flags = reader.byte();
  const limits: Limits = { min: reader.unsigned() };
  if (flags & 1) limits.max = reader.unsigned();
  if (flags & 2) limits.shared = true;
  if (flags & 4) limits.is64 = true;
  return limits;
}

function readTable(reader: Reader): Table {
  return { type: reader.byte(), ...readLimits(reader) };
}

function readGlobalType(reader: Reader): GlobalType {
  return { type: reader.byte(), mutable: reader.byte() === 1 };
}

function readExpression(reader: Reader): Uint8Array {
  const at = new Instructions(reader.source, reader.position);
  while (at.next() && at.opcode !== Op.end);
  return reader.bytes(at.end - reader.position);
}

function readElements(reader: Reader): ElementSegment {
  const flags = reader.unsigned();
  const segment: ElementSegment = { mode: 'active', table: 0, functions: [] };
  if (flags & 1) segment.mode = flags & 2 ? 'declared' : 'passive';
  else {
    if (flags & 2) segment.table = reader.unsigned();
    segment.offset = readExpression(reader);
  }
  if (flags & 3) reader.byte();
  segment.functions = reader.vector(() => (flags & 4 ? readReference(reader) : reader.unsigned()));
  return segment;
}

function readReference(reader: Reader): number | null {
  const at = new Instructions(readExpression(reader));
  at.next();
  if (at.opcode === Op.refFunc) return at.first;
  if (at.opcode === Op.refNull) return null;
  throw new WasmFormatError('A table element must be a function or null.');
}

function readFunction(type: number, body: Reader): DefinedFunction {
  const locals = body.vector(() => ({ count: body.unsigned(), type: body.byte() }));
  return { type, locals, code: body.rest() };
}

function readData(reader: Reader): DataSegment {
  const flags = reader.unsigned();
  if (flags === 1) return { bytes: reader.sized() };
  if (flags === 2 && reader.unsigned() !== 0) throw new WasmFormatError('Only one memory is supported.');
  return { offset: readExpression(reader), bytes: reader.sized() };
}
