// Writes the replies to the poll of `watch` beforehand, for the kernel to send. See its shortcuts/poll.ts.
import { concatBytes, hexToBytes } from '@noble/hashes/utils';
import { ANONYMOUS, type ChangeLog, type Database, type GrantedAccess } from '#database';
import { PollPart } from '#engine';
import { encode, METHODS } from '#protocol';

/** With more principals that have grants, only anonymous polls are answered so, and the others by a shortcut. */
const MOST_GRANTED = 64;
/** Holds a number's place in a reply. No name, and nothing else there, has eight bytes of 0xfe. */
const PLACE_BYTE = 0xfe;
const PLACE = -0x0101010101010102n;

function part(kind: PollPart, bytes: ArrayLike<number> = []): Uint8Array {
  const whole = new Uint8Array(5 + bytes.length);
  whole[0] = kind;
  new DataView(whole.buffer).setInt32(1, bytes.length, true);
  whole.set(bytes, 5);
  return whole;
}

/** What the step `Versions` gives these callers, with parts for the kernel to fill in the place of its numbers. */
function replyParts({ schema }: Database, log: ChangeLog, access: GrantedAccess): Uint8Array {
  if (!access.hasRights) return part(PollPart.End);
  const numbers = [part(PollPart.Time)];
  const none = { Null: null };
  const rows: object[][] = [[none, { Int64: { kind: 'int64', value: PLACE } }, none]];
  for (const table of schema.tables.values()) {
    if (!table.changes || access.reach(table, 'read') === 'none') continue;
    const isGranted = access.isGranted(table, 'read');
    numbers.push(part(PollPart.Version, log.idsBehind(table, isGranted)));
    rows.push([
      { Text: { kind: 'text', value: table.name } },
      { Int64: { kind: 'int64', value: PLACE } },
      { Boolean: { kind: 'boolean', value: isGranted } },
    ]);
  }
  const columns = ['table', 'version', 'granted'].map((name) => ({ name, nested: [] }));
  const reply = encode(
    [METHODS.batchQuery.result],
    [{ Ok: [{ count: BigInt(rows.length), columns, rows }] }],
  );

  const parts: Uint8Array[] = [];
  let start = 0;
  for (const number of numbers) {
    let at = reply.indexOf(PLACE_BYTE, start);
    while (reply[at + 7] !== PLACE_BYTE || reply[at + 1] !== PLACE_BYTE)
      at = reply.indexOf(PLACE_BYTE, at + 1);
    parts.push(part(PollPart.Bytes, reply.subarray(start, at)), number);
    start = at + 8;
  }
  return concatBytes(...parts, part(PollPart.Bytes, reply.subarray(start)), part(PollPart.End));
}

/** Hands the replies to the kernel, now and after each change of grants. `method` is the index of `batch_query`. */
export function offerPollReplies(database: Database, log: ChangeLog, method: number): void {
  const { acl, engine, remoteAccess } = database;
  const poll = part(
    PollPart.Message,
    encode(METHODS.batch.args, [{ steps: [{ operation: { Versions: null } }] }]),
  );
  let known = new Map<GrantedAccess, Uint8Array>();

  function offer(): void {
    const isEveryoneNamed = acl.size <= MOST_GRANTED;
    const callers = new Map<GrantedAccess, Uint8Array[]>();
    for (const id of [ANONYMOUS, ...(isEveryoneNamed ? acl.principals() : [])]) {
      const { access } = acl.caller(id, remoteAccess);
      callers.set(access, [...(callers.get(access) ?? []), part(PollPart.Caller, hexToBytes(id))]);
    }
    if (isEveryoneNamed) callers.set(remoteAccess.signedIn, [part(PollPart.AnyOther)]);
    known = new Map(
      [...callers.keys()].map((access) => [access, known.get(access) ?? replyParts(database, log, access)]),
    );
    const groups = [...callers].flatMap(([access, named]) => [...named, known.get(access) as Uint8Array]);
    engine.sql.answerPollsWith(method, concatBytes(poll, ...groups));
  }

  const { onHeld } = acl;
  acl.onHeld = (key) => {
    offer();
    onHeld?.(key);
  };
  offer();
}
