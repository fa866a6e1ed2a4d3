// The ways into a canister besides a plain call of the typed client. Each gives `{ way, isOk, reply }`, or nothing if
// it cannot say the request. A session has the caller's `client`, `transport` and `functions`, and as its `api` the
// client or the open transaction.
import { call, callsOf, toJson } from '../../../fixtures/teams/calls.ts';
import { times } from '../../../support/lists.ts';
import { isNested } from '../model/composed-writes.ts';
import { isWrite } from '../model/predict.ts';
import { attempt, send } from '../send.ts';
import { byGraphql } from './graphql.ts';
import { byHttp } from './http.ts';
import { byTableMethod } from './table-methods.ts';

export async function answered(way, work) {
  const reply = await attempt(work);
  return { way, isOk: !reply.error, reply };
}

/** The first rows of a watch. */
function watched(table, options) {
  let stop;
  return new Promise((resolve, onError) => (stop = table.watch(options, resolve, { onError }))).finally(() =>
    stop?.(),
  );
}

async function iterated(table, options) {
  const rows = [];
  for await (const row of table.iterate(options)) rows.push(row);
  return rows;
}

/** What the client has on top of the calls that a batch can hold. */
function byHelper({ schema, client }, request, variation) {
  const {
    table,
    joins,
    method,
    args: [given, options],
  } = request;
  if (!isWrite(request) && method !== 'pages' && variation === 0)
    return answered('explain', () => client.explain((b) => call(b, request)));
  if (method === 'select' && !joins) return answered('watch', () => watched(client[table], given));
  if (method === 'pages') {
    const { limit: pageSize, ...query } = given;
    return answered('iterate', () => iterated(client[table], { ...query, pageSize }));
  }
  const rows = [given].flat();
  const isPlain = method.startsWith('insert') && !options.expect && !options.skipExisting;
  const returnsRows = isPlain && (options.returning ?? method === 'insert');
  if (!isPlain || returnsRows || isNested(schema.tables.get(table), rows)) return undefined;
  return answered('insertInChunks', () => client[table].insertInChunks(rows));
}

const OF_ONE_REQUEST = { tableMethod: byTableMethod, graphql: byGraphql, http: byHttp, helper: byHelper };

const OF_A_BATCH = {
  function: ({ functions }, batch) => answered('a function', () => functions.run(toJson(batch))),
  /** The second reply is the stored one. */
  keyed: ({ client }, batch) =>
    answered('an idempotency key', async () => {
      const options = { idempotencyKey: crypto.randomUUID() };
      const once = () => client.batch((b) => callsOf(b, batch), options);
      return [await once(), await once()];
    }),
};

/** Chooses a few ways to send a batch, of which the first that can say it is taken. */
export function chooseWays(random, [{ table, method }], isInTransaction) {
  const http = table === 'issues' ? 4 : 0.3;
  // Few inserts suit `insertInChunks`.
  const helper = method.startsWith('insert') ? 12 : 4;
  // Few deletes fail, and some of those must go by the table's own method.
  const tableMethod = method === 'delete' ? 12 : 3;
  const outside = isInTransaction ? {} : { graphql: 5, http, helper, function: 0.8, keyed: 0.4 };
  return times(3, () => ({
    name: random.weighted({ client: 3, tableMethod, ...outside }),
    variation: random.below(12),
  }));
}

async function byOtherWay(session, batch, { name, variation }) {
  const isPaged = batch[0].method === 'pages';
  if (name in OF_A_BATCH) return isPaged ? undefined : OF_A_BATCH[name](session, batch);
  if (batch.length > 1 || (isPaged && name === 'tableMethod')) return undefined;
  // A request that the client refuses to build is left to the client.
  return (await attempt(() => OF_ONE_REQUEST[name]?.(session, batch[0], variation))).results;
}

export async function sendBy(session, batch, ways = []) {
  for (const way of ways) {
    if (way.name === 'client') break;
    const answer = await byOtherWay(session, batch, way);
    if (answer) return answer;
  }
  const reply = await send(session.api, batch);
  return { way: 'the typed API', isOk: !reply.error, reply };
}
