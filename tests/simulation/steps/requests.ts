// Reads and writes: each is sent, and its reply is judged by the model.
import { encode } from '../../../packages/protocol/src/candid/encode.ts';
import { checkRows, linesIn, readDump } from '../checks.ts';
import { messageOf } from '../messages.ts';
import { canonical, perform, unknownKey, writes } from '../model/requests.ts';
import { TABLES } from '../model/tables.ts';
import { HEAP_MIB } from '../releases.ts';
import { DAY, insist, same } from '../world.ts';
import { countWork } from './count-work.ts';
import { isHeldBack, isRefusedAsEnded } from './transactions.ts';

/** A write holds its values several times over, so beside open transactions one of this size may not fit the heap. */
const LARGE_MESSAGE_BYTES = (HEAP_MIB * 2 ** 20) / 16;

/** Sends a request over a network that may hold it up, or lose its reply. */
export function submit(world, drawn) {
  const { random } = world;
  if (random.chance(0.03)) {
    world.count('fault: late request');
    world.later(() => send(world, drawn));
    return;
  }
  send(world, drawn);
  if (drawn.key && random.chance(0.6)) {
    world.count(`fault: lost reply to a ${drawn.via}`);
    world.later(() => send(world, drawn));
  }
}

/** The keys that the canister generated, by the marks of their rows. Each is checked to be new. */
function generatedKeys(world, { operations, transaction }, answers) {
  const keys = new Map();
  let unknown = 0;
  let dump;
  const newKey = (table, { mark }) => {
    const before = transaction?.data ?? world.data;
    const shown = operations.flatMap((operation, at) =>
      operation.table === table && operation.rows ? (answers?.[at].rows ?? []) : [],
    );
    const stored = () => linesIn((dump ??= readDump(world))[table]).map((line) => JSON.parse(line));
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

/** Names the want of room that explains this request's error, besides the shortages that any call may meet. */
function lackOfRoom(world, request, code) {
  if (code === 'OUT_OF_MEMORY' && bytesOf(request).length > LARGE_MESSAGE_BYTES)
    return 'no room for a large request';
  // SQLite may answer a shortage by rolling everything back. A function that catches the error then cannot go on.
  if (
    code === 'TRANSACTION_ABORTED' &&
    world.shortages.length > 0 &&
    request.operations.some(({ isCaught }) => isCaught)
  )
    return 'function rolled back in a shortage';
  if (code !== 'LIMIT_EXCEEDED' || request.transaction || !writes(request)) return undefined;
  return isHeldBack(world, request.caller) ? "no room for a stranger's write" : undefined;
}

/** What an idempotency key makes of the request, if the key is known. */
function earlierUse(world, request) {
  const kept = request.key && writes(request) && world.keys.get(`${request.caller} ${request.key}`);
  if (!kept || kept.time < world.now - DAY) return undefined;
  return kept.message.equals(bytesOf(request)) ? { results: kept.results } : { codes: ['INVALID_QUERY'] };
}

export function send(world, drawn, options) {
  const request = { ...drawn, serial: world.nextSerial() };
  const { caller, transaction } = request;
  const { method, args, read } = messageOf(request);
  const reply = world.call(caller, method, args, options);
  const answers = reply.code ? undefined : read(reply.ok);
  const answer = answers?.map((outcome) => ({ ...outcome, rows: canonical(outcome.rows) }));
  if (request.via === 'function')
    request.caught = answers?.map(
      ({ caught: code }) =>
        code && {
          code,
          isShortage: world.shortages.includes(code) || lackOfRoom(world, request, code) !== undefined,
        },
    );
  world.note(method.name, request, reply.error ?? answer ?? reply.code);

  const rights = world.rightsOf(caller);
  const isAllowed = rights.admits(request);
  const isRecorded = transaction?.owner === caller && method.mode === 'update' && reply.code !== 'TRAP';
  if (isRecorded) transaction.rights.push(rights);
  if (isRecorded && ['OUT_OF_MEMORY', 'LIMIT_EXCEEDED'].includes(reply.code))
    transaction.cutShort.push([...transaction.records, { request, rights, keys: new Map() }]);
  if (world.isFault(reply)) return;
  const lack = lackOfRoom(world, request, reply.code);
  if (lack) return world.count(`fault: ${lack}`);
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
  if (answer) countWork(world, request, rights, answer);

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
