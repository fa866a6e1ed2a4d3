import { CERTIFIED_ROWS } from '#protocol';
import type { Request } from '#query';
import { failure, hasCode, invalidQuery, type TableDef } from '#schema';
import { Messenger } from '../calls/messenger.ts';
import { remoteMethod } from '../calls/remote-method.ts';
import { checkOutcome } from '../data/cells.ts';
import type { CertifiedRead, Trust } from '../transport.ts';
import { leavesIn } from './answer.ts';
import { certifiedData } from './certificate.ts';
import { questionOf, type Question } from './question.ts';
import { rowReader } from './rows.ts';
import { compareBytes, invalidProof, parseWitness, rootHash, under, type Witness } from './witness.ts';

export interface Proof {
  readonly certificate: Uint8Array;
  readonly witness: Uint8Array;
}

export const PROVE = /* @__PURE__ */ remoteMethod<Proof>(CERTIFIED_ROWS);
const PROVABLE_OPTIONS = ['where', 'orderBy', 'limit', 'columns'];

/** Asks for a proof with a query call, and gives only what it proves. */
export async function readCertified(
  { table, request, options, transport, resends, isRouted }: CertifiedRead,
  trust: Trust,
  maxAgeSeconds: number,
): Promise<unknown> {
  if (table.shardBy !== undefined && !isRouted) {
    const message = `One canister cannot prove that ${table.name} has no rows on other shards. Use connectShards.`;
    throw failure('TENANT_NEEDED', message, { table: table.name });
  }
  const question = questionFor(table, request, options);
  const { from, to, limit, isDescending } = question;
  const proof = await new Messenger(transport, resends, false)
    .call(
      PROVE,
      table.name,
      { kind: 'blob', value: from },
      { kind: 'blob', value: to },
      { kind: 'uint32', value: limit },
      { kind: 'boolean', value: isDescending },
    )
    .catch((error: unknown) => {
      if (hasCode(error, 'MALFORMED_MESSAGE')) invalidProof('it holds no proof', error);
      throw error;
    });
  const witness = parseWitness(proof.witness);
  const data = await certifiedData(proof.certificate, trust, maxAgeSeconds);
  if (compareBytes(rootHash(witness), data) !== 0)
    invalidProof('its witness is not what the canister has certified');
  return resultIn(witness, table, request, question);
}

export function questionFor(table: TableDef, { step: { operation } }: Request, options: object): Question {
  if (!table.certified || !('Select' in operation)) {
    invalidQuery(
      table.name,
      `${table.name} is not certified. Declare it with @Table('${table.name}', { certified: true }).`,
    );
  }
  for (const [option, value] of Object.entries(options)) {
    if (value === undefined || PROVABLE_OPTIONS.includes(option)) continue;
    invalidQuery(
      table.name,
      `A certified read cannot have "${option}". It proves whole rows of one table, by their keys.`,
    );
  }
  return questionOf(table, operation.Select.query);
}

/** The request's result, from a witness whose root is known to be certified. */
export function resultIn(witness: Witness, table: TableDef, request: Request, question: Question): unknown {
  const subtree = under(under(witness, 'tables'), table.name);
  if (subtree.is === 'empty') {
    const message = `The canister is still building the tree of ${table.name}. Try again later: its jobs show how far it is.`;
    throw failure('PROOF_NOT_READY', message, { table: table.name });
  }
  const columns = under(subtree, 'columns');
  if (columns.is !== 'leaf') invalidProof("it does not show the table's columns");
  const names = (request.cells ?? []).map(({ name }) => name);
  const read = rowReader(table, columns.bytes, names);
  const rows = leavesIn(under(subtree, 'rows'), question).map(read);
  return request.read(checkOutcome(request, { count: BigInt(rows.length), columns: [], rows }));
}
