// The operations behind `TransactionRecords`. A transaction's id is in the first float, and the time in the second.
import * as Opcode from '../../src/shared/transactions';
import {
  getBigint,
  getFloat,
  getInt,
  inputLength,
  inputPointer,
  setBigint,
  setFloat,
  setInt,
  setOutput,
} from '../mailbox';
import { isMemoryShort } from '../storage/budget';
import { createStatement, Statement } from '../storage/statement';
import { areaForPlan, preferArea } from '../support/areas';
import { settle } from '../storage/transactions';
import { clearError, fail, FAILED, Failure } from '../support/errors';
import { appendQuotedHex } from '../values/hex';
import { applyTransaction, isEvicted, isPruningDue, notePruned, recordCommitsWith } from './apply';
import { firstId, lastId, nextId } from './ids';
import { firstKey, holdKeys, KEY_FAILED, readKeyFloor } from './keys';
import { ownerFromHex, wasAbortedByOther } from './owners';
import {
  addTransaction,
  areCrowded,
  countExpired,
  descriptions,
  endTransaction,
  findTransaction,
  setTransactionLimits,
  Transaction,
  transactionAt,
  transactionCount,
} from './records';

const givenTime = (): u64 => <u64>getFloat(1);
const givenOwner = (): usize => ownerFromHex(inputPointer(), inputLength());
const givenCounter = (): Statement => changetype<Statement>(getInt(0));

export function transactionCall(opcode: i32): i32 {
  clearError();
  const result = opcode < Opcode.DESCRIBE_TRANSACTION ? callOnAll(opcode) : callOnOne(opcode);
  settle();
  return result;
}

function callOnAll(opcode: i32): i32 {
  switch (opcode) {
    case Opcode.FIRST_ID:
      return offerId(firstId());
    case Opcode.NEXT_ID:
      return offerId(nextId());
    case Opcode.LAST_ID:
      return offerId(lastId);
    case Opcode.START_TRANSACTIONS:
      setTransactionLimits(givenTime(), getInt(0));
      return recordCommitsWith(inputPointer(), inputLength(), getInt(1)) ? 0 : FAILED;
    case Opcode.ADD_TRANSACTION: {
      const transaction = addTransaction(givenOwner(), getInt(0) != 0, givenTime());
      return transaction ? offerId(transaction.id) : FAILED;
    }
    case Opcode.DESCRIBE_OLDEST: {
      const count = min(getInt(0), transactionCount());
      descriptions.length = 0;
      for (let index = 0; index < count; index++) describe(transactionAt(index));
      return 0;
    }
    case Opcode.COUNT_EXPIRED:
      setInt(0, transactionCount());
      return countExpired(givenTime());
    case Opcode.IS_MEMORY_SHORT:
      return i32(isMemoryShort());
    case Opcode.ADD_COUNTER: {
      const preferred = preferArea(areaForPlan());
      const counter = createStatement(inputPointer(), inputLength());
      preferArea(preferred);
      return counter ? changetype<i32>(counter) : FAILED;
    }
    case Opcode.FIRST_KEY: {
      const key = firstKey(<u64>getFloat(0), givenCounter());
      setBigint(0, key);
      return key == KEY_FAILED ? FAILED : 0;
    }
    case Opcode.WAS_ABORTED_BY_OTHER:
      return i32(wasAbortedByOther(<u64>getFloat(0), givenOwner()));
    case Opcode.IS_PRUNING_DUE:
      return i32(isPruningDue());
    default:
      notePruned();
      return 0;
  }
}

function callOnOne(opcode: i32): i32 {
  const transaction = findTransaction(getFloat(0));
  if (!transaction) {
    if (opcode == Opcode.DESCRIBE_TRANSACTION) return 0;
    fail(Failure.Internal, 'The transaction is not open.');
    return FAILED;
  }
  switch (opcode) {
    case Opcode.DESCRIBE_TRANSACTION:
      descriptions.length = 0;
      describe(transaction);
      return 1;
    case Opcode.NOTE_USE:
      if (!transaction.noteUse(givenTime(), getInt(0), inputPointer(), inputLength() >> 2)) return FAILED;
      return i32(areCrowded());
    case Opcode.NOTE_WRITE:
      transaction.wrote = true;
      return 0;
    case Opcode.LIST_NEEDS:
      setOutput(transaction.needs.data, transaction.needs.length);
      return 0;
    case Opcode.READ_KEY_FLOOR:
      return readKeyFloor(transaction.id, transaction.branch, givenCounter()) ? 0 : FAILED;
    case Opcode.HOLD_KEYS:
      holdKeys(transaction.id, givenCounter(), getBigint(0), getInt(1));
      return 0;
    case Opcode.APPLY_TRANSACTION:
      return applyTransaction(transaction, givenTime());
    default:
      endTransaction(transaction, getInt(0) != 0);
      return 0;
  }
}

function offerId(id: u64): i32 {
  setFloat(0, <f64>id);
  return 0;
}

/** Adds an `OpenTransaction` to the output, as JSON, after a comma if it is not the first. */
function describe(transaction: Transaction): void {
  const out = descriptions;
  out.appendAscii(out.length == 0 ? '{"id":' : ',{"id":');
  out.appendDecimal(transaction.id);
  out.appendAscii(',"owner":');
  appendQuotedHex(out, transaction.owner + 1, load<u8>(transaction.owner));
  out.appendAscii(',"branch":');
  out.appendDecimal(transaction.branch);
  out.appendAscii(',"lastUsed":');
  out.appendDecimal(transaction.lastUsed);
  out.appendAscii(transaction.hasGrant ? ',"hasGrant":true' : ',"hasGrant":false');
  out.appendAscii(isEvicted(transaction) ? ',"isEvicted":true}' : ',"isEvicted":false}');
  setOutput(out.data, out.length);
}
