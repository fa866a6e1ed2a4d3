import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { PROVE, questionFor, resultIn } from '../../packages/client/src/certified/read.ts';
import { parseWitness, rootHash } from '../../packages/client/src/certified/witness.ts';
import { decode } from '../../packages/protocol/src/candid/decode.ts';
import { requestApi } from '../../packages/query/src/create-api.ts';
import { schema } from '../fixtures/certified/schema.ts';
import { buildFixture } from '../support/build.ts';
import { certifiedDataOf } from '../support/certified-data.ts';

export const alice = testPrincipal('alice');

export const proofIn = (reply) => PROVE.unwrap(decode(PROVE.results, reply)[0]);

export async function start() {
  const { wasm } = await buildFixture('certified');
  const host = new LocalHost();
  const canister = host.install(wasm, { arg: initArg([alice]) });
  return { wasm, host, canister, db: connect(schema, canister.transport(alice)) };
}

/** A client that checks all but the certificate. `onWitness` sees each proof. */
export function unsignedClient(canister, of = schema, onWitness = () => undefined, sender = alice) {
  const transport = canister.transport(sender);
  return connect(of, {
    ...transport,
    async readCertified(read) {
      let proof;
      const query = async (method, arg) => {
        proof = proofIn(await transport.query(method, arg));
        throw Object.assign(new Error('Stopped before the signature.'), { rejectCode: 4 });
      };
      await transport.readCertified({ ...read, transport: { query } }).catch((error) => {
        if (!proof) throw error;
      });
      const witness = parseWitness(proof.witness);
      if (Buffer.compare(rootHash(witness), certifiedDataOf(canister)) !== 0)
        throw new Error('The witness is not what the canister has certified.');
      onWitness(witness, proof.witness);
      return resultIn(witness, read.table, read.request, questionFor(read.table, read.request, read.options));
    },
  });
}

/** What the client makes of a witness, as the answer to a select. */
export function answerTo(witness, name, options) {
  const [table, request] = [schema.tables.get(name), requestApi(schema)[name].select(options)];
  return resultIn(witness, table, request, questionFor(table, request, options));
}
