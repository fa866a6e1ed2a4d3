// Upgrades, backups and restores.
import { createHash } from 'node:crypto';
import { upgradeArg } from 'cistern-db/testing';
import { OPERATOR_METHODS as METHODS } from '../../../packages/protocol/src/methods/operator.ts';
import { checkFile, checkStableMemory } from '../checks.ts';
import { migrate } from '../model/requests.ts';
import { insist, same } from '../world.ts';

const IDLE_MS = 10 * 60 * 1000;
const UPLOAD_CHUNK = 512 * 1024;

const sha256 = (bytes) => new Uint8Array(createHash('sha256').update(bytes).digest());
const blob = (value) => ({ kind: 'blob', value });

function endSnapshots(world) {
  for (const transaction of world.open) transaction.state = 'aborted';
  for (const backup of world.backups) backup.isOpen = false;
}

/** To the second release, to the broken one, or to the first, which lacks a migration once the second has run. */
export function upgrade(world, release, { traps = 0 } = {}) {
  const { random, canister } = world;
  if (release === 'broken' && world.data.tables.tags.size === 0) return;
  const trapAfter = random.chance(traps) ? random.magnitude(1e8, 2e9) : undefined;
  const reply = world.trapping(trapAfter, () =>
    canister.upgrade(world.releases[release], { arg: upgradeArg() }),
  );
  world.note('upgrade', release, reply.code, reply.error);
  const isBad = release === 'broken' || (release === 'first' && world.release === 'second');
  if (reply.code === 'TRAP') world.count('fault: trap in an upgrade');
  else if (reply.code) {
    insist(
      (reply.code === 'MIGRATION_FAILED' && (isBad || world.isDiskFull)) || world.isFault(reply),
      'An upgrade is refused.',
    );
    world.count('upgrade: refused');
  } else {
    insist(!isBad, 'A bad upgrade went through.');
    if (release !== world.release) {
      world.data = migrate(world.data);
      world.history.push({ migrates: true });
    }
    world.release = release;
    world.isHeapFull = false;
    world.boots++;
    endSnapshots(world);
    world.count('upgrade: done');
  }
  checkStableMemory(world);
}

/** Its chunks are read in later steps, while writes go on. */
export function beginBackup(world) {
  if (world.backups.some(({ isOpen }) => isOpen)) return;
  const reply = world.call('root', METHODS.backupBegin, []);
  world.note('backup', reply);
  if (world.isFault(reply)) return;
  insist(reply.ok, 'A backup is refused.');
  const { data, release, now } = world;
  const state = { data, release, keys: new Map(world.keys), grants: new Map(world.grants) };
  const backup = {
    ...reply.ok,
    ...state,
    position: world.history.length,
    isOpen: true,
    used: now,
    chunks: [],
  };
  world.backups = [...world.backups.filter(({ file }) => file).slice(-2), backup];
  world.later(() => readChunk(world, backup));
}

function readChunk(world, backup) {
  const { id, chunks } = backup;
  const read = world.call('root', METHODS.backupRead, [{ id, chunk: chunks.length }]);
  const digests = world.call('root', METHODS.backupDigests, [{ id, first: chunks.length, count: 1 }]);
  world.note('read backup', id, read.code, digests.code);
  const codes = [read.code, digests.code];
  if (codes.includes('TRANSACTION_ABORTED')) {
    const mayBeGone = !backup.isOpen || backup.isStrained || world.now - backup.used >= IDLE_MS;
    insist(mayBeGone, "A backup's snapshot is gone for no reason.");
    return endBackup(world, backup);
  }
  if (!world.isFault(read) && !world.isFault(digests)) {
    insist(backup.isOpen && read.ok && digests.ok, 'A backup is read, or refused.', read, digests);
    same([...digests.ok[0]], [...sha256(read.ok)], "A chunk's digest differs.");
    backup.used = world.now;
    chunks.push(read.ok);
  }
  if (chunks.length * backup.chunk_size < backup.size) return world.later(() => readChunk(world, backup));
  backup.file = new Uint8Array(Buffer.concat(chunks));
  checkFile(backup.file, backup.data, backup.grants);
  world.count('backup: verified');
  endBackup(world, backup);
}

function endBackup(world, backup) {
  const reply = world.call('root', METHODS.backupEnd, [{ id: backup.id }], { traps: 0 });
  same(reply, { ok: null }, 'A backup cannot be ended.');
  backup.isOpen = false;
}

/** A damaged file has the right digest, so only the canister's scans can tell. */
export function beginRestore(world, { isDamaged = false } = {}) {
  const backup = world.random.pick(world.backups.filter(({ file }) => file));
  if (!backup || world.upload) return;
  const file = isDamaged ? backup.file.slice().fill(0xff, 2 * 4096, 12 * 4096) : backup.file;
  world.upload = { backup, file, isDamaged, boots: world.boots };
  world.later(() => continueRestore(world, world.upload));
}

function continueRestore(world, upload) {
  const { id, received, file } = upload;
  const isWhole = received === file.length;
  let reply;
  if (id === undefined) {
    reply = world.call('root', METHODS.restoreBegin, [
      { size: BigInt(file.length), sha256: blob(sha256(file)) },
    ]);
    Object.assign(upload, { boots: world.boots, used: world.now });
  } else if (!isWhole) {
    // After a lost reply the uploader sends a chunk again.
    const offset = received > 0 && world.random.chance(0.2) ? received - UPLOAD_CHUNK : received;
    const bytes = blob(file.subarray(offset, offset + UPLOAD_CHUNK));
    reply = world.call('root', METHODS.restoreWrite, [{ id, offset: BigInt(offset), bytes }]);
  } else {
    // No message waits for as long as a restore takes.
    for (const work of world.pending.splice(0)) work();
    reply = world.call('root', METHODS.restoreCommit, [{ id, skip_scans: false }], {
      traps: 0.3,
      within: 3e8,
    });
  }
  world.note('restore', id, received, reply);
  const again = () => world.later(() => continueRestore(world, upload));
  if (world.isFault(reply)) return again();
  const isLost =
    reply.code === 'NOT_FOUND' && (upload.boots !== world.boots || world.now - upload.used > IDLE_MS);
  const isShort = isWhole && world.shortages.length > 0 && reply.code;
  if (isLost || isShort || (isWhole && upload.isDamaged)) {
    insist(reply.code, 'A damaged file was restored.');
    world.call('root', METHODS.restoreAbort, [{ id }], { traps: 0 });
    world.upload = undefined;
    return world.count('restore: refused');
  }
  insist(reply.ok, 'A restore is refused.');
  if (isWhole) return restored(world, upload.backup);
  Object.assign(upload, { id: reply.ok.id, received: Number(reply.ok.received) });
  again();
}

/** The rows and the idempotency keys are the file's. The grants stay. */
function restored(world, backup) {
  const migrates = backup.release !== world.release;
  world.data = migrates ? migrate(backup.data) : backup.data;
  world.keys = new Map(backup.keys);
  world.history.push({ restores: backup.position, migrates });
  endSnapshots(world);
  for (const transaction of world.transactions) transaction.state = 'forgotten';
  world.forgottenThrough = world.lastId;
  world.upload = undefined;
  world.count('restore: done');
  checkStableMemory(world);
}
