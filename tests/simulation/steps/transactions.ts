// docs/transactions.md, as the model reads it. A transaction is open, committed, aborted or forgotten.
import { METHODS } from '../../../packages/protocol/src/methods/service.ts';
import { limits } from '../../fixtures/simulation/tables.ts';
import { SIGNED_IN } from '../messages.ts';
import { rerun, writes } from '../model/requests.ts';
import { TABLES } from '../model/tables.ts';
import { DAY, insist, same } from '../world.ts';

const REMEMBERED = 16;

const CODES = {
  committed: 'TRANSACTION_COMMITTED',
  aborted: 'TRANSACTION_ABORTED',
  forgotten: 'TRANSACTION_NOT_FOUND',
};
const STATUSES = { open: 'Open', committed: 'Committed', aborted: 'Aborted', forgotten: 'Unknown' };

/** The states that the canister may say it is in, for this caller. */
function statesOf(world, transaction, caller) {
  const { state, owner, begun, boots, isStrained } = transaction;
  // A late message may name one that the model no longer lists.
  if (transaction.id <= world.forgottenThrough) return ['forgotten'];
  // An upgrade forgets who began which, so then one that did not commit is said to be aborted, whoever asks.
  if (caller !== owner)
    return state === 'aborted' && boots !== world.boots ? ['forgotten', 'aborted'] : ['forgotten'];
  if (state === 'open') return isStrained ? ['open', 'aborted'] : ['open'];
  return world.now - begun > DAY ? [state, 'forgotten'] : [state];
}

/** Whether a call in the transaction was refused because that is not open. It must be, if it is not. */
export function isRefusedAsEnded(world, transaction, caller, { code }, mode) {
  const states = statesOf(world, transaction, caller);
  const state = Object.keys(CODES).find((name) => CODES[name] === code) ?? 'open';
  insist(states.includes(state), `The transaction is taken to be ${state}.`, states);
  if (
    state === 'aborted' &&
    transaction.state === 'open' &&
    caller === transaction.owner &&
    mode === 'update'
  ) {
    world.count('fault: snapshot evicted');
    transaction.state = 'aborted';
  }
  return state !== 'open';
}

/** Callers with no grant may fill only half of the memory that keeps old pages for the snapshots of those with one. */
export function isHeldBack(world, caller) {
  const snapshots = [
    ...world.open.filter(({ hasGrant }) => hasGrant),
    ...world.backups.filter(({ isOpen }) => isOpen),
  ];
  return world.rightsOf(caller).grants.length === 0 && snapshots.some(({ isStrained }) => isStrained);
}

const ofStrangers = (transactions) => transactions.filter(({ hasGrant }) => !hasGrant);

/** Finds which stranger's transaction has given up its place. */
function noteDisplaced(world) {
  const displaced = ofStrangers(world.open).filter(({ owner, id, isStrained }) => {
    const reply = world.call(owner, METHODS.transactionStatus, [id], { traps: 0 });
    return !isStrained && reply.ok && 'Aborted' in reply.ok;
  });
  insist(displaced.length <= 1, 'One transaction took the places of several.');
  for (const transaction of displaced) transaction.state = 'aborted';
}

const anyOwner = ({ random }) =>
  random.chance(0.02) ? 'anonymous' : random.pick([...SIGNED_IN, 'root', 'ann', 'bob']);

/** Gives the transaction, if one was begun. */
export function begin(world, owner = anyOwner(world)) {
  const { open } = world;
  const hasGrant = world.rightsOf(owner).grants.length > 0;
  const reply = world.call(owner, METHODS.beginTransaction, []);
  world.note('begin', owner, reply);
  if (world.isFault(reply)) return;
  const heldBy = (who, others) => others.filter((other) => other.owner === who).length;
  const isFull = (others) =>
    others.length >= limits.openInAll || (!hasGrant && ofStrangers(others).length >= limits.openInAll / 2);
  const isGreedy = (other, others) =>
    hasGrant || heldBy(other.owner, ofStrangers(others)) > heldBy(owner, others) + 1;
  const mayBeIdle = (other) =>
    other.owner !== owner && world.now - other.begun >= limits.lifetimeSeconds * 100;
  const repliesBeside = (others) => {
    if (owner === 'anonymous') return ['ACCESS_DENIED'];
    if (heldBy(owner, others) >= limits.openPerPrincipal) return ['LIMIT_EXCEEDED'];
    if (!isFull(others) || ofStrangers(others).some((other) => isGreedy(other, others))) return [undefined];
    return ofStrangers(others).some(mayBeIdle) ? [undefined, 'LIMIT_EXCEEDED'] : ['LIMIT_EXCEEDED'];
  };
  // One that was aborted for its memory has left its place, though no reply has said so yet.
  const due = [open, open.filter(({ isStrained }) => !isStrained)].flatMap(repliesBeside);
  insist(due.includes(reply.code), 'A transaction is begun, or refused.', due);
  if (reply.code) return;
  if (isFull(open)) noteDisplaced(world);
  insist(reply.ok > (world.lastId ?? 0n), 'A transaction id is used twice.');
  world.lastId = reply.ok;
  const ended = world.transactions.filter(({ state }) => state !== 'open').slice(-REMEMBERED);
  const transaction = {
    id: reply.ok,
    owner,
    hasGrant,
    state: 'open',
    begun: world.now,
    boots: world.boots,
    start: world.data,
    data: world.data,
    snapshot: world.history.length,
    /** Its update calls. What it reads by query calls is no part of them, which is snapshot isolation. */
    records: [],
    /** For each call that ran out of memory, the records up to it. What it had read by then still counts. */
    cutShort: [],
    /** The owner's rights at each of them. */
    rights: [],
    handedOut: new Set(),
    /** Whether memory has been short, so that it may be aborted at any time. */
    isStrained: false,
  };
  world.transactions = [...ended, ...world.open, transaction];
  return transaction;
}

/** Sends a commit or a rollback. Undefined if the transaction stays as it was. */
function end(world, transaction, method) {
  const caller = world.random.chance(0.98) ? transaction.owner : world.random.pick(SIGNED_IN);
  const reply = world.call(caller, method, [transaction.id], { traps: 0.08 });
  world.note(method.name, caller, transaction.id, reply);
  if (reply.code === 'TRAP') return void world.isFault(reply);
  // Even a commit that changes no row writes its own record.
  const hasNoRoom = reply.code === 'LIMIT_EXCEEDED' && isHeldBack(world, caller);
  if (hasNoRoom || world.shortages.includes(reply.code)) {
    world.isFault(reply);
    // It may have failed before it came to the transaction, so the caller makes sure.
    if (transaction.state === 'open') abandon(world, transaction);
    return undefined;
  }
  return isRefusedAsEnded(world, transaction, caller, reply, 'update') ? undefined : reply;
}

function abandon(world, transaction) {
  const reply = world.call(transaction.owner, METHODS.rollback, [transaction.id], { traps: 0 });
  insist(
    [undefined, 'TRANSACTION_ABORTED', ...world.shortages].includes(reply.code),
    'A rollback failed.',
    reply,
  );
  transaction.state = 'aborted';
}

export function rollback(world, transaction) {
  const reply = end(world, transaction, METHODS.rollback);
  if (!reply) return;
  same(reply.code, undefined, 'A rollback failed.');
  transaction.state = 'aborted';
  world.count('transaction: rolled back');
}

export function commit(world, transaction) {
  if (world.random.chance(0.05)) {
    world.count('fault: late commit');
    world.later(() => commit(world, transaction));
    return status(world, transaction);
  }
  const reply = end(world, transaction, METHODS.commit);
  if (world.random.chance(0.1)) {
    world.count('fault: lost reply to a commit');
    world.later(() => (world.random.chance(0.5) ? status : commit)(world, transaction));
  }
  if (reply) judge(world, transaction, reply);
}

/** No reply shows the keys that a failed insert drew, and another caller may since have chosen one of them itself. */
function mayHaveLostKey(world, { records, start: { highest } }) {
  const isChosen = (table) =>
    world.data.rows(table).some((row) => !row.isGenerated && row.id > (highest[table] ?? 0));
  return records
    .flatMap(({ request, answer }) => (answer ? [] : request.operations))
    .some(
      ({ table, rows }) =>
        TABLES[table].generated === 'counter' && rows && !('id' in rows[0]) && isChosen(table),
    );
}

function hasChangedUnderCutShort(world, { start, cutShort }) {
  const usedByLast = (data, records) => JSON.stringify(rerun(data, records).outcomes.at(-1).used);
  return cutShort.some((records) => usedByLast(start, records) !== usedByLast(world.data, records));
}

function judge(world, transaction, { code }) {
  const { records, owner, snapshot } = transaction;
  const rights = world.rightsOf(owner);
  transaction.state = code ? 'aborted' : 'committed';
  if (code === 'ACCESS_DENIED') {
    const hasLost = transaction.rights.some(({ grants }) => grants.some((grant) => !rights.has(grant)));
    insist(hasLost, 'A commit is denied to a caller that has lost no right.');
    return world.count('transaction: lost its rights');
  }
  const keeps = (record) =>
    record.request.operations.every((operation) => rights.covers(record.rights, operation));
  insist(records.filter(({ answer }) => answer).every(keeps), 'A commit got past a right that was lost.');

  if (!records.some(({ request, answer }) => answer && writes(request))) {
    same(code, undefined, 'A transaction that wrote nothing did not commit.');
    world.history.push({ records, snapshot });
    return world.count('transaction: committed, reads only');
  }
  const { data, outcomes } = rerun(world.data, records);
  const all = (list, part) => list.map((item) => item[part]);
  if (code) {
    same(code, 'CONFLICT', 'A commit failed.');
    const before = JSON.stringify(all(records, 'used'));
    insist(
      before !== JSON.stringify(all(outcomes, 'used')) ||
        mayHaveLostKey(world, transaction) ||
        hasChangedUnderCutShort(world, transaction),
      'A conflict, though nothing that it used has changed.',
      ...records,
    );
    if (world.data.seatChanges[owner] !== transaction.start.seatChanges[owner])
      world.count("transaction: conflict, after its owner's seats changed");
    return world.count('transaction: conflict');
  }
  same(
    all(records, 'answer'),
    all(outcomes, 'results'),
    'A transaction committed on reads that no longer hold.',
  );
  same(all(records, 'overwritten'), all(outcomes, 'overwritten'), "A commit overwrote another's update.");
  world.count(`transaction: committed ${snapshot === world.history.length ? 'alone' : 'after other writes'}`);
  world.data = data;
  world.history.push({ records });
}

export function status(world, transaction) {
  const { random } = world;
  const caller = random.chance(0.9) ? transaction.owner : random.pick(SIGNED_IN);
  const reply = world.call(caller, METHODS.transactionStatus, [transaction.id], {
    asUpdate: random.chance(0.5),
  });
  world.note('status', caller, transaction.id, reply);
  if (world.isFault(reply)) return;
  const allowed = statesOf(world, transaction, caller).map((state) => STATUSES[state]);
  insist(allowed.includes(Object.keys(reply.ok ?? {})[0]), 'Another status was due.', allowed);
}

export function passTime(world, milliseconds) {
  world.host.advanceTime(milliseconds);
  world.now += milliseconds;
  world.note('time', world.now);
  for (const transaction of world.open) {
    if (world.now < transaction.begun + limits.lifetimeSeconds * 1000) continue;
    transaction.state = 'aborted';
    world.count('transaction: expired');
  }
}
