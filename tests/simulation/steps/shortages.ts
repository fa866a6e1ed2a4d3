// Spells of a full disk, a full heap, or rows too large for the transactions' memory.
import { IDL } from '@dfinity/candid';
import { METHODS } from '../../../packages/protocol/src/methods/service.ts';
import { limits } from '../../fixtures/simulation/tables.ts';
import { insist } from '../world.ts';
import { send } from './requests.ts';

const PAGE_BYTES = 65_536;
const ADD_BALLAST = 'INSERT INTO ballast (bytes) VALUES (zeroblob(?))';

function execute(world, sql, ...numbers) {
  const params = numbers.map((value) => ({ kind: 'uint32', value }));
  const reply = world.call('root', METHODS.sqlExecute, [{ sql, params }, undefined], { traps: 0 });
  insist(!reply.code || world.shortages.includes(reply.code), `${sql} failed.`, reply);
  return !reply.code;
}

export function startShortage(world, kind) {
  const { random, canister, faults } = world;
  world.note('shortage of', kind);
  world.count(`shortage: ${kind}`);
  world.isHeavy = true;
  if (kind === 'heap') {
    world.isHeapFull = true;
    canister.update('fill_heap', IDL.encode([IDL.Nat32], [random.magnitude(2000, 600_000)]));
  } else if (kind === 'disk') {
    world.isDiskFull = true;
    world.mostPages = faults.maxStablePages;
    faults.maxStablePages = canister.stableBytes / PAGE_BYTES;
    // With little or nothing left, small writes and the database's own records fail too.
    const smallest = random.pick([1000, 1000, 60_000]);
    for (let bytes = 256_000; bytes >= smallest; bytes /= 4) {
      while (execute(world, ADD_BALLAST, bytes));
    }
  } else if (random.chance(0.5)) {
    // The snapshots that are taken meanwhile cannot keep all that this overwrites.
    for (let row = 0; row < 20; row++) execute(world, ADD_BALLAST, limits.bytesInAll / 20);
    world.later(() =>
      execute(world, "UPDATE ballast SET bytes = CAST(printf('%.*c', length(bytes), 'x') AS BLOB)"),
    );
  }
}

/** Afterwards the database must serve as before. */
export function endShortage(world) {
  world.note('end of shortage');
  if (world.isHeapFull) world.canister.update('free_heap');
  if (world.isDiskFull) world.faults.maxStablePages = world.mostPages;
  world.isHeapFull = world.isDiskFull = false;
  execute(world, 'DELETE FROM ballast');
  const operations = [{ kind: 'delete', table: 'files', behavior: 'Declared' }];
  send(world, { caller: 'root', via: 'batch', operations }, { traps: 0 });
  world.isHeavy = false;
}

/** Snapshots give way when memory is short, which it stays for as long as one from a shortage is open. */
export function markStrained(world) {
  const holders = [...world.open, ...world.backups.filter(({ isOpen }) => isOpen)];
  if (!world.isHeavy && !holders.some(({ sawShortage }) => sawShortage)) return;
  for (const holder of holders) {
    holder.isStrained = true;
    holder.sawShortage ||= world.isHeavy;
  }
}
