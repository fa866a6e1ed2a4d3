import { MAGIC_HIGH, MAGIC_LOW } from '#engine/stable-format';
import { assume, AZLE, indexOfSystemCall } from '#linker';
import { addFunction, Op, ValueType, VOID, Writer, type WasmModule } from '#linker/wasm';

/** The words with which a database's stable memory starts. */
const MAGIC = [MAGIC_LOW, MAGIC_HIGH];
const REFUSAL =
  'Upgrade refused. This canister holds a Cistern database, and the new code has none. A reinstall erases the database.';
/** An address that is free to use as the upgrade starts: the far end of Azle's stack. */
const SCRATCH = 1024;

/** Keeps code with no database from replacing one: Azle would write its own header over the database's. */
export function refuseToReplaceDatabase(template: WasmModule): void {
  const system = (name: string): number => indexOfSystemCall(template, name);
  const entry = template.exports.find(({ name }) => name === 'post_upgrade');
  assume(AZLE, entry, 'the template exports post_upgrade');
  const message = template.data.push({ bytes: Buffer.from(REFUSAL) }) - 1;
  template.countsData = true;

  const code = new Writer().op(Op.call, system('stable64_size')).i64(0).op(Op.i64GtU).op(Op.if, VOID);
  code
    .i64(SCRATCH)
    .i64(0)
    .i64(4 * MAGIC.length)
    .op(Op.call, system('stable64_read'));
  MAGIC.forEach((word, index) =>
    code
      .i32(SCRATCH)
      .op(Op.i32Load, 2, 4 * index)
      .i32(word)
      .op(Op.i32Eq),
  );
  code.op(Op.i32And).op(Op.if, VOID);
  code.i32(SCRATCH).i32(0).i32(REFUSAL.length).op(Op.memoryInit, message, 0);
  code.i32(SCRATCH).i32(REFUSAL.length).op(Op.call, system('trap'));
  code.op(Op.end).op(Op.end);
  code.op(Op.localGet, 0).op(Op.call, entry.index).op(Op.end);
  entry.index = addFunction(template, { params: [ValueType.i32], results: [] }, code.finish());
}
