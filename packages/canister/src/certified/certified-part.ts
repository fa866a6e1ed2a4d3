import { CertifiedTables, certifiedTables, mayHaveProofs, type Access } from '#database';
import { canisterBridge, CertifiedTrees } from '#engine';
import { CERTIFIED_ROWS, encode } from '#protocol';
import { failure, type SchemaDef, type TableDef } from '#schema';
import type { Endpoint } from '../candid/endpoint.ts';
import { ANY_RIGHT } from '../candid/guards.ts';
import type { Extension } from '../extension.ts';
import { builtInJob } from '../jobs/declare.ts';
import { certifyRows } from './certified-data.ts';

export type CertifiedPart = (schema: SchemaDef) => readonly Extension[];

const NO_BYTES = new Uint8Array();

/** The place among the certified tables of one that the caller may have proofs of. */
function admit(schema: SchemaDef, name: string, access: Access): number {
  const table = schema.tables.get(name);
  const details = { table: name.slice(0, 200) };
  if (!table || !access.sees(table))
    throw failure('UNKNOWN_TABLE', `There is no table "${details.table}".`, details);
  if (!mayHaveProofs(access, table)) {
    const message = `A proof shows other rows' keys, so it needs the right to read every row and column of ${name}.`;
    throw failure('ACCESS_DENIED', message, details);
  }
  if (!table.certified) throw failure('INVALID_QUERY', `${name} is not certified in this canister.`, details);
  return certifiedTables(schema).indexOf(table);
}

/** Any request for the table has the shape of this one. */
const sampleFor = ({ name }: TableDef): unknown[] => [
  name,
  { kind: 'blob', value: NO_BYTES },
  { kind: 'blob', value: NO_BYTES },
  { kind: 'uint32', value: 0 },
  { kind: 'boolean', value: false },
];

/** The trees of the tables that have `certified: true`, the jobs that build them, and the method that proves their rows. */
export const certifiedPart: CertifiedPart = (schema) => {
  const tables = certifiedTables(schema);
  let trees: CertifiedTrees;
  let certified: CertifiedTables;
  let shapes: readonly string[] = [];

  const endpoint: Endpoint = {
    method: CERTIFIED_ROWS,
    guard: ANY_RIGHT,
    handle(shape, { access }, { engine }) {
      trees.prove(admit(schema, (JSON.parse(shape) as [string])[0], access));
      engine.values.reply.send();
    },
    ownShortcuts: (access) =>
      tables.flatMap((table, index) =>
        mayHaveProofs(access, table) ? { shape: shapes[index] as string, runs: [], provedTable: index } : [],
      ),
  };

  const extension: Extension = {
    endpoints: ({ exposed }) => (exposed.some((table) => table.certified) ? [endpoint] : []),
    jobs: () =>
      tables.map((table) =>
        builtInJob({
          name: `certify ${table.name}`,
          table: table.name,
          isNeeded: () => !certified.isBuilt(table),
          step: (_database, mostRows) => ({
            rows: certified.build(table, mostRows),
            isDone: certified.isBuilt(table),
          }),
        }),
      ),
    start({ database }) {
      trees = new CertifiedTrees(canisterBridge());
      // An empty reply ends with the lengths of its two blobs.
      const empty = encode([CERTIFIED_ROWS.result], [{ Ok: { certificate: NO_BYTES, witness: NO_BYTES } }]);
      trees.setProofHeader(empty.subarray(0, -2));
      const decoder = database.engine.values.decoder(CERTIFIED_ROWS.args);
      shapes = tables.map((table) => decoder.decode(encode(CERTIFIED_ROWS.args, sampleFor(table))));
      certified = new CertifiedTables(database, trees);
      certifyRows(trees);
    },
  };
  return tables.length > 0 ? [extension] : [];
};
