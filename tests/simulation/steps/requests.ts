// Reads and writes: each is sent, and its reply is judged by the model.
import { encode } from '../../../packages/protocol/src/candid/encode.ts';
import { checkRows, readDump } from '../checks.ts';
import { Generator } from '../generate.ts';
import { messageOf, SIGNED_IN } from '../messages.ts';
import { canonical, perform, unknownKey, writes } from '../model/requests.ts';
import { TABLES } from '../model/tables.ts';
import { Random } from '../random.ts';
import { HEAP_MIB } from '../releases.ts';
import { DAY, insist, same } from '../world.ts';
import { isRefusedAsEnded } from './transactions.ts';

/** Most requests have one of this many forms, which give way to new ones in turn. */
const USUAL_FORMS = 24;
const CROWDED = 24;
/** A write holds its values several times over, so beside open transactions one of this size may not fit the heap. */
const LARGE_MESSAGE_BYTES = (HEAP_MIB * 2 ** 20) / 16;

function draw(world, transaction) {
  const { random } = world;
  if (random.chance(0.04)) world.firstForm++;
  for (;;) {
    const usual = world.firstForm + random.below(USUAL_FORMS);
    const form = new Random(random.chance(0.98) ? usual : random.below(2 ** 31));
    const usualCaller = form.chance(0.03) ? 'anonymous' : form.pick([...SIGNED_IN, 'root', 'ann', 'bob']);
    const caller = transaction && random.chance(0.99) ? transaction.owner : usualCaller;
    const data = transaction?.data ?? world.data;
    const generator = new Generator({
      form,
      random,
      data,
      caller,
      nextMark: world.nextSerial,
      isHeavy: world.isHeavy,
    });
    const request = generator.request(transaction);
    const isUnwanted = ({ kind, table }) => {
      const { size } = data.tables[table];
      return kind === 'delete'
        ? size < CROWDED / 4
        : (kind === 'insert' || kind === 'connect') && size > CROWDED;
    };
    const rights = world.rightsOf(caller);
    if (
      request.operations.every((operation) => rights.allows(operation) && !isUnwanted(operation)) ||
      random.chance(0.08)
    )
      return request;
  }
}

export function request(world, transaction) {
  const { random } = world;
  const drawn = draw(world, transaction);
  if (random.chance(0.02)) {
    world.count('fault: late request');
    world.later(() => send(world, drawn));
    return;
  }
  send(world, drawn);
  if (drawn.key && random.chance(0.4)) {
    world.count('fault: lost reply to a batch');
    world.later(() => send(world, drawn));
  }
}

/** The keys that the canister generated, by the marks of their rows. Each is checked to be new. */
function generatedKeys(world, { operations, transaction }, answers) {
  const keys = new Map();
  let unknown = 0;
  const newKey = (table, { mark }) => {
    const before = transaction?.data ?? world.data;
    const shown = operations.flatMap((operation, at) =>
      operation.table === table && operation.kind === 'insert' ? (answers?.[at].rows ?? []) : [],
    );
    const stored = () => (keys.stored ??= readDump(world)[table].map((line) => JSON.parse(line)));
    const isIt = (cells) => cells.at(-1) === mark && !before.get(table, cells[0]);
    const [key] = answers ? (shown.find(isIt) ?? stored().find(isIt) ?? []) : [];
    if (key === undefined) return unknownKey(table, unknown++);
    const isNew =
      TABLES[table].generated === 'uuid'
        ? !world.uuids.has(key)
        : key > (world.data.highest[table] ?? 0) &&
          !world.open.some((other) => !other.isStrained && other.handedOut.has(`${table} ${key}`));
    insist(isNew, `The key ${key} of ${table} has been given out before.`);
    if (TABLES[table].generated === 'uuid') world.uuids.add(key);
    transaction?.handedOut.add(`${table} ${key}`);
    keys.set(mark, key);
    return key;
  };
  return { keys, newKey };
}

function bytesOf(request) {
  const { method, args } = messageOf(request);
  return Buffer.from(encode(method.args, args));
}

/** What an idempotency key makes of the request, if the key is known. */
function earlierUse(world, request) {
  const kept = request.key && writes(request) && world.keys.get(`${request.caller} ${request.key}`);
  if (!kept || kept.time < world.now - DAY) return undefined;
  return kept.message.equals(bytesOf(request)) ? { results: kept.results } : { codes: ['INVALID_QUERY'] };
}

export function send(world, drawn, options) {
  const request = { ...drawn, serial: world.nextSerial() };
  const { caller, transaction, operations } = request;
  const { method, args, read } = messageOf(request);
  const reply = world.call(caller, method, args, options);
  const answers = reply.code ? undefined : read(reply.ok);
  const answer = answers?.map(({ count, rows }) => ({ count, rows: canonical(rows) }));
  world.note(method.name, request, reply.error ?? answer ?? reply.code);

  const rights = world.rightsOf(caller);
  const isAllowed = operations.every((operation) => rights.allows(operation));
  const isRecorded = transaction?.owner === caller && method.mode === 'update' && reply.code !== 'TRAP';
  if (isRecorded) transaction.rights.push(rights);
  if (isRecorded && ['OUT_OF_MEMORY', 'LIMIT_EXCEEDED'].includes(reply.code))
    transaction.cutShort.push([...transaction.records, { request, rights, keys: new Map() }]);
  if (world.isFault(reply)) return;
  if (reply.code === 'OUT_OF_MEMORY' && bytesOf(request).length > LARGE_MESSAGE_BYTES)
    return world.count('fault: no room for a large request');
  if (transaction && isAllowed && isRefusedAsEnded(world, transaction, caller, reply, method.mode)) return;
  if (transaction?.isStrained && reply.code === 'LIMIT_EXCEEDED')
    return world.count('fault: transaction memory full');

  const earlier = isAllowed && earlierUse(world, request);
  const { keys, newKey } = generatedKeys(world, request, answers);
  const expected = earlier || perform(transaction?.data ?? world.data, request, rights, newKey);
  if (reply.code)
    insist(
      expected.codes?.includes(reply.code),
      'Another outcome was due.',
      expected.codes ?? expected.results,
    );
  else same(answer, expected.codes ?? expected.results, 'The results differ.');
  world.count(reply.code ? `refused: ${reply.code}` : `answered: ${request.via}`);
  if (earlier) return world.count('idempotency key met again');
  if (answer) for (const operation of operations) world.count(`done: ${nameOf(operation)}`);

  const record = { request, rights, keys, answer, used: expected.used, overwritten: expected.overwritten };
  if (transaction) {
    if (!isRecorded || !isAllowed) return;
    transaction.records.push(record);
    transaction.data = expected.data ?? transaction.data;
    if (rights.has('read')) checkRows(world, transaction);
  } else if (answer && writes(request)) {
    world.data = expected.data;
    world.history.push({ records: [record] });
    if (request.key)
      world.keys.set(`${caller} ${request.key}`, {
        time: world.now,
        message: bytesOf(request),
        results: answer,
      });
  }
}

function nameOf({ kind, raw, conflict, rows, changes, behavior, search }) {
  if (raw) return `raw ${kind}`;
  if (conflict) return conflict.update ? 'upsert' : 'insert, skipping';
  if (rows?.length > 1) return 'bulk insert';
  if (changes?.some(([, how]) => how !== 'Set')) return 'increment';
  if (behavior) return `delete, ${behavior}`;
  return search ? 'search' : kind;
}
