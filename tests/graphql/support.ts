import { IDL } from '@dfinity/candid';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { buildSchema } from '../../packages/canister/src/graphql/schema/build-schema.ts';
import { printSchema } from '../../packages/canister/src/graphql/schema/print.ts';
import { schema } from '../fixtures/graphql/schema.ts';
import { buildFixture } from '../support/build.ts';
import { times } from '../support/lists.ts';

export const admin = testPrincipal('admin');

export const sdlOf = (tables) => printSchema(buildSchema([...tables]));
export const SDL = sdlOf([...schema.tables.values()].filter(({ name }) => name !== 'secrets'));

export const userId = (number) => `00000000-0000-4000-8000-${`${number}`.padStart(12, '0')}`;

/** A part of a document: `text` of each index, with spaces between. */
export const many = (count, text) => times(count, text).join(' ');

/** The two methods, called as Sudograph's client does. `last` is the last call's cost. */
export function graphqlCalls(canister, sender = admin) {
  const calls = { last: undefined };
  const method =
    (mode, name) =>
    (document, variables = {}, operationName = undefined) => {
      const args = [document, typeof variables === 'string' ? variables : JSON.stringify(variables)];
      const message = operationName
        ? IDL.encode([IDL.Text, IDL.Text, IDL.Opt(IDL.Text)], [...args, [operationName]])
        : IDL.encode([IDL.Text, IDL.Text], args);
      calls.last = canister[mode](name, message, { sender });
      return JSON.parse(IDL.decode([IDL.Text], new Uint8Array(calls.last.reply))[0]);
    };
  return Object.assign(calls, {
    query: method('query', 'graphql_query'),
    mutate: method('update', 'graphql_mutation'),
    replicatedQuery: method('update', 'graphql_query'),
  });
}

export async function installGraphql() {
  const { wasm, did } = await buildFixture('graphql');
  const host = new LocalHost({ pageCharges: false, time: new Date() });
  const canister = host.install(wasm, { arg: initArg([admin]) });
  const calls = graphqlCalls(canister);
  const as = (sender) => graphqlCalls(canister, sender);
  return { ...calls, calls, as, host, canister, wasm, did, db: connect(schema, canister.transport(admin)) };
}

export function dataOf({ data, errors }) {
  if (errors) throw new Error(JSON.stringify(errors));
  return data;
}

export const codeOf = ({ errors }) => errors?.[0].extensions.code;
