// The certified root, computed afresh. A proof of a whole table has no hash of a row in it, so each is worked out again.
import { questionFor, resultIn } from '../../packages/client/src/certified/read.ts';
import { parseWitness, rootHash } from '../../packages/client/src/certified/witness.ts';
import { decode } from '../../packages/protocol/src/candid/decode.ts';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import { CERTIFIED_ROWS } from '../../packages/protocol/src/methods/certified.ts';
import { requestApi } from '../../packages/query/src/create-api.ts';
import { schema } from '../fixtures/simulation/schema.ts';
import { certifiedDataOf, withoutSignatures } from '../support/certified-data.ts';
import { PRINCIPALS } from './messages.ts';
import { canonical } from './model/requests.ts';
import { cellsOf } from './model/tables.ts';
import { insist, same } from './world.ts';

const CERTIFIED = [...schema.api].filter(([, { certified }]) => certified);
const known = new WeakMap();

const hex = (bytes) => Buffer.from(bytes).toString('hex');

function provedRows(world, key, table) {
  const request = requestApi(schema)[key].select();
  const question = questionFor(table, request, {});
  const message = encode(CERTIFIED_ROWS.args, [
    table.name,
    { kind: 'blob', value: question.from },
    { kind: 'blob', value: question.to },
    { kind: 'uint32', value: question.limit },
    { kind: 'boolean', value: false },
  ]);
  // Not through `world.call`, which would draw random numbers, and so change what a seed does.
  const { reply } = world.canister.query(CERTIFIED_ROWS.name, message, { sender: PRINCIPALS.root });
  const [{ Ok: proof, Err: error }] = decode([CERTIFIED_ROWS.result], reply);
  if (error?.code === 'OUT_OF_MEMORY' && world.isHeapFull) return undefined;
  insist(proof, `There is no proof of ${table.name}.`, error);
  const witness = parseWitness(proof.witness);
  same(
    hex(certifiedDataOf(world.canister)),
    hex(rootHash(witness)),
    `The certified root is not that of ${table.name}.`,
  );
  return resultIn(witness, table, request, question);
}

/** A table's rows by the model, which are worked out once for each state of the table. */
function rowsIn(data, table) {
  if (!known.has(data.tables[table])) {
    const lines = canonical(data.rows(table).map((row) => cellsOf(table, row)));
    known.set(data.tables[table], { lines, text: lines.join() });
  }
  return known.get(data.tables[table]);
}

export function checkCertifiedRoot(world) {
  const expected = CERTIFIED.map(([, { name }]) => rowsIn(world.data, name));
  const state = [hex(certifiedDataOf(world.canister)), ...expected.map(({ text }) => text)];
  if (state.every((part, at) => part === world.certifiedState?.[at])) return;
  withoutSignatures(world.host);
  for (const [index, [key, table]] of CERTIFIED.entries()) {
    const rows = provedRows(world, key, table);
    if (!rows) return;
    const proved = canonical(rows.map((row) => cellsOf(table.name, row)));
    same(proved, expected[index].lines, `The certified rows of ${table.name} differ.`);
  }
  world.certifiedState = state;
  world.count('certified root: computed afresh');
}
