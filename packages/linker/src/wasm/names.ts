import { functionImports, type CustomSection, type WasmModule } from './module.ts';
import { Reader } from './reader.ts';
import { Writer } from './writer.ts';

const FUNCTION_NAMES = 1;

/** Names functions by index: from the name section, or else by their exports. */
export function functionNames({ exports, customs }: WasmModule): Map<number, string> {
  const names = new Map(
    exports.filter(({ kind }) => kind === 'function').map(({ index, name }) => [index, name]),
  );
  const section = new Reader(customs.find(({ name }) => name === 'name')?.bytes ?? new Uint8Array());
  while (!section.done) {
    const id = section.byte();
    const content = new Reader(section.sized());
    if (id === FUNCTION_NAMES) content.vector(() => names.set(content.unsigned(), content.name()));
  }
  return names;
}

/** Stores each name with its function, where it outlasts renumbering. */
export function attachNames(module: WasmModule): WasmModule {
  const names = functionNames(module);
  const first = functionImports(module).length;
  module.functions.forEach((defined, index) => (defined.name = names.get(first + index)));
  return module;
}

/** A name section for the names that are attached. */
export function nameSection(module: WasmModule): CustomSection {
  const first = functionImports(module).length;
  const named = module.functions.flatMap(({ name }, index) => (name ? [{ index: first + index, name }] : []));
  const content = new Writer();
  content.vector(named, ({ index, name }) => content.unsigned(index).name(name));
  return { name: 'name', bytes: new Writer().byte(FUNCTION_NAMES).sized(content.finish()).finish() };
}
