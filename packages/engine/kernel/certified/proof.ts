// The reply of `certified_rows`: the IC's certificate, and a witness from the root down to a range of one table.
import { appendCount, closeCount, openCount } from '../candid/write';
import { data_certificate_copy, data_certificate_present, data_certificate_size } from '../ic0';
import { clearReply, reply, replyFits } from '../statements/reply';
import { ByteBuffer } from '../support/buffer';
import { fail, failOutOfMemory, Failure } from '../support/errors';
import { slotAt } from '../values/request';
import { leftCount } from './entries';
import { HASH_BYTES } from './hashing';
import { writeRange } from './range-witness';
import {
  besideHash,
  COLUMNS_LABEL,
  COLUMNS_LENGTH,
  hasBeside,
  hashTables,
  ROWS_LABEL,
  ROWS_LENGTH,
  TABLES_LABEL,
  TABLES_LENGTH,
} from './root';
import { CertifiedTable, tableAt, tableCount } from './tables';
import {
  writeEmpty,
  writeFork,
  writeLabeled,
  writeLeaf,
  writePruned,
  writeSelfDescribed,
} from './witness-writer';

/** The request's values, in the order of the method's arguments. */
enum Slot {
  From,
  To,
  Limit,
  IsDescending,
}

/** A Candid message up to the fields of its `Ok`, which are the certificate and then the witness. */
export const replyHeader = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
const hash = memory.data(HASH_BYTES, 16);

/** Leaves the reply to the current request in `reply`. Whoever calls this has checked the caller's rights. */
export function prove(index: i32): bool {
  if (data_certificate_present() == 0) {
    return fail(Failure.InvalidQuery, 'Only a query call from outside the IC has a certificate.');
  }
  clearReply();
  reply.append(replyHeader.data, replyHeader.length);
  const size = data_certificate_size();
  appendCount(reply, size);
  const certificate = reply.extend(size);
  if (certificate == 0) return failOutOfMemory();
  data_certificate_copy(certificate, 0, size);

  const place = openCount(reply);
  writeSelfDescribed();
  if (hasBeside) {
    writeFork();
    writePruned(besideHash);
  }
  writeLabeled(TABLES_LABEL, TABLES_LENGTH);
  if (!writeTables(0, tableCount(), index)) return false;
  closeCount(reply, place, reply.length - place - 1);
  return replyFits();
}

function writeTables(first: i32, count: i32, shown: i32): bool {
  if (shown < first || shown >= first + count) {
    hashTables(first, count, hash);
    writePruned(hash);
    return true;
  }
  if (count == 1) return writeTable(tableAt(shown));
  const left = leftCount(count);
  writeFork();
  return writeTables(first, left, shown) && writeTables(first + left, count - left, shown);
}

function writeTable(table: CertifiedTable): bool {
  writeLabeled(table.name, table.nameLength);
  if (!table.isBuilt) {
    writeEmpty();
    return true;
  }
  const lowest = slotAt(Slot.From);
  const above = slotAt(Slot.To);
  const limit = slotAt(Slot.Limit);
  const isDescending = slotAt(Slot.IsDescending);
  if (!lowest || !above || !limit || !isDescending) return false;
  writeFork();
  writeFork();
  writeLabeled(COLUMNS_LABEL, COLUMNS_LENGTH);
  writeLeaf(table.columns, table.columnsLength);
  writeLabeled(ROWS_LABEL, ROWS_LENGTH);
  if (!writeRange(table, lowest, above, limit.integer, isDescending.integer != 0)) return false;
  writePruned(table.salt);
  return true;
}
