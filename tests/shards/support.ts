import { IDL } from '@dfinity/candid';
import { BUCKETS, bucketOf, holdsRange } from '#query';
import { plainMessage } from '../support/compressed.ts';

export const bucketOfShop = (shop) => bucketOf({ kind: 'text', value: shop });

/** Names of shops whose buckets are in a range. */
export function shopsIn(range, count = 1) {
  const shops = [];
  for (let n = 0; shops.length < count; n++) {
    const bucket = bucketOfShop(`shop${n}`);
    if (holdsRange([range], [bucket, bucket])) shops.push(`shop${n}`);
  }
  return shops;
}

/** When a cluster grows from one shard to two, the home keeps the first and gives away the second. */
export const [KEPT, GIVEN] = [
  [0, BUCKETS / 2 - 1],
  [BUCKETS / 2, BUCKETS - 1],
];

/** Calls `before` ahead of each command that an operator's client sends, with the command's name. */
export function interceptCommands(transport, before) {
  return {
    ...transport,
    async update(method, arg) {
      if (method === 'shard_command')
        await before(/"name":"(\w+)"/.exec(Buffer.from(plainMessage(arg)).toString('latin1'))[1]);
      return transport.update(method, arg);
    },
  };
}

const HttpRequest = IDL.Record({
  method: IDL.Text,
  url: IDL.Text,
  headers: IDL.Vec(IDL.Tuple(IDL.Text, IDL.Text)),
  body: IDL.Vec(IDL.Nat8),
});

export function statusOf(canister, url) {
  const { reply } = canister.query(
    'http_request',
    IDL.encode([HttpRequest], [{ method: 'GET', url, headers: [], body: [] }]),
  );
  return IDL.decode([IDL.Record({ status_code: IDL.Nat16 })], new Uint8Array(reply))[0].status_code;
}
