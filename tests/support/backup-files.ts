// Edits SQLite files, and sends them straight to a canister, past the checks of `cistern restore`.
import { createHash } from 'node:crypto';
import { Messenger } from '../../packages/client/src/calls/messenger.ts';
import { remoteMethod } from '../../packages/client/src/calls/remote-method.ts';
import { OPERATOR_METHODS } from '../../packages/protocol/src/methods/operator.ts';
import { PlainSqlite } from './stable-memory.ts';

const CHUNK_BYTES = 2 ** 20;

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest();
export const blob = (value) => ({ kind: 'blob', value });

/** A copy of a file, or with `undefined` a new file, after plain SQLite has run a script on it. */
export function edited(file, script) {
  const database = new PlainSqlite(file && new Uint8Array(file));
  try {
    database.exec(script);
    return database.export();
  } finally {
    database.close();
  }
}

/** Calls one of `OPERATOR_METHODS` by its key. */
export const operatorCall = (transport, method, request) =>
  new Messenger(transport, 0, false).call(remoteMethod(OPERATOR_METHODS[method]), request);

/** Gives the id with which `restoreCommit` takes the file. */
export async function upload(transport, bytes, digest = sha256(bytes)) {
  const { id } = await operatorCall(transport, 'restoreBegin', {
    size: BigInt(bytes.length),
    sha256: blob(digest),
  });
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    const chunk = blob(bytes.subarray(at, at + CHUNK_BYTES));
    await operatorCall(transport, 'restoreWrite', { id, offset: BigInt(at), bytes: chunk });
  }
  return id;
}

export async function restoreBytes(transport, bytes, { digest, skip_scans = false } = {}) {
  return operatorCall(transport, 'restoreCommit', { id: await upload(transport, bytes, digest), skip_scans });
}
