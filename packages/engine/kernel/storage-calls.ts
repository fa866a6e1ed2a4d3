// The operations behind `SqlEngine` and `StorageEngine`. Each returns FAILED after filling the error register.
import { DATABASE, STAGING } from '../src/shared/branches';
import * as Register from '../src/shared/registers';
import * as Opcode from '../src/shared/storage-opcodes';
import { renewSalts } from './certified/commits';
import {
  copyInput,
  getBigint,
  getFloat,
  getInt,
  inputLength,
  inputPointer,
  setFloat,
  setInt,
  setOutput,
} from './mailbox';
import { setPollReplies } from './shortcuts/poll';
import { sqlite3_memory_used, SQLITE_BLOB, SQLITE_FLOAT, SQLITE_INTEGER } from './sqlite';
import { setBudget, branchBytes } from './storage/budget';
import { setTrimmer } from './storage/commits';
import { attach, bootCount, database, staging } from './storage/stable-map';
import { open, setForeignKeys, swapWithStaging } from './storage/opening';
import { readBranch } from './storage/overlay';
import { binaryCells, output, query } from './storage/query';
import { pushBytes, pushNumber } from './storage/query-arguments';
import { Region } from './storage/region';
import { runScript } from './storage/script';
import { hashBlocks } from './storage/sha256';
import { stablePages, WASM_PAGE_BITS } from './storage/stable';
import { prepareStatement, Statement } from './storage/statement';
import { begin, commit, rollback, settle } from './storage/transactions';
import { describeTreePage } from './storage/tree-page';
import { Branch } from './storage/branch';
import {
  closeBranch,
  enter,
  failEvicted,
  leave,
  liveBranch,
  openBranch,
  publish,
  replay,
  branchState,
} from './storage/branch-calls';
import { clearError, fail, FAILED, failOutOfMemory, Failure, handOverError } from './support/errors';
import { free, heapLimitBytes, kernelHeapBytes } from './support/heap';
import { mixEntropy } from './support/random';

export function storageCall(opcode: i32): i32 {
  if (opcode == Opcode.TAKE_ERROR) return handOverError();
  clearError();
  output.clear();
  const result = opcode < Opcode.USAGE ? sqlCall(opcode) : fileCall(opcode);
  settle();
  return result;
}

function sqlCall(opcode: i32): i32 {
  switch (opcode) {
    case Opcode.OPEN:
      return status(open());
    case Opcode.SEED:
      mixEntropy(inputPointer(), inputLength());
      renewSalts();
      return 0;
    case Opcode.BEGIN:
      return status(begin());
    case Opcode.COMMIT:
      return status(commit());
    case Opcode.ROLLBACK:
      rollback();
      return 0;
    case Opcode.PREPARE: {
      const statement = prepareStatement(inputPointer(), inputLength());
      return statement ? changetype<i32>(statement) : FAILED;
    }
    case Opcode.RELEASE:
      changetype<Statement>(getInt(0)).release();
      return 0;
    case Opcode.PUSH_INTEGER:
      pushNumber(SQLITE_INTEGER, getBigint(0));
      return 0;
    case Opcode.PUSH_FLOAT:
      pushNumber(SQLITE_FLOAT, reinterpret<u64>(getFloat(0)));
      return 0;
    case Opcode.PUSH_BLOB:
      pushBytes(SQLITE_BLOB, inputPointer(), inputLength());
      return 0;
    case Opcode.QUERY: {
      const rows = query(changetype<Statement>(getInt(0)), inputPointer(), inputLength());
      setInt(0, binaryCells.length);
      setOutput(output.data, output.length);
      return rows;
    }
    case Opcode.TAKE_BINARY_CELLS:
      setOutput(binaryCells.data, binaryCells.length);
      return 0;
    case Opcode.SCRIPT:
      return status(script());
    default:
      return status(setForeignKeys(getInt(0) != 0));
  }
}

function fileCall(opcode: i32): i32 {
  if (!attach()) return FAILED;
  const id = getInt(0);
  switch (opcode) {
    case Opcode.USAGE:
      return reportUsage();
    case Opcode.BOOT_COUNT:
      return <i32>bootCount();
    case Opcode.SET_BRANCH_BUDGET:
      setBudget(<u64>getFloat(0), <u64>getFloat(1));
      return 0;
    case Opcode.OPEN_BRANCH:
      return openBranch();
    case Opcode.CLOSE_BRANCH:
      closeBranch(id);
      return 0;
    case Opcode.ENTER:
      return enter(id, getInt(1) != 0);
    case Opcode.LEAVE:
      leave();
      return 0;
    case Opcode.BRANCH_STATE:
      return branchState(id);
    case Opcode.PUBLISH:
      return status(publish(id));
    case Opcode.REPLAY:
      return replay(id);
    case Opcode.FILE_SIZE:
      return status(readFile(id, 0, 0));
    case Opcode.READ_FILE:
      return status(readFile(id, <u64>getFloat(0), <u64>getFloat(1)));
    case Opcode.WRITE_STAGING:
      return status(staging.write(<u64>getFloat(0), inputPointer(), inputLength()));
    case Opcode.CLEAR_STAGING:
      return status(staging.resize(0));
    case Opcode.SWAP_STAGING:
      return status(swapWithStaging());
    case Opcode.DESCRIBE_TREE_PAGE:
      return status(describeTreePage(getInt(0), getInt(1), getInt(2)));
    case Opcode.TRIM_LOG_WITH:
      return status(setTrimmer(inputPointer(), inputLength(), <u64>getInt(0) * 1_000_000_000));
    case Opcode.SET_POLL_REPLIES:
      setPollReplies(getInt(0), inputPointer(), inputLength());
      return 0;
    case Opcode.HASH_BLOCKS:
      hashBlocks(inputPointer(), inputLength());
      return 0;
    default:
      return status(fail(Failure.Internal, 'The kernel has no such operation.'));
  }
}

function status(succeeded: bool): i32 {
  return succeeded ? 0 : FAILED;
}

function script(): bool {
  const text = copyInput();
  if (text == 0) return failOutOfMemory();
  const succeeded = runScript(text, inputLength());
  free(text);
  return succeeded;
}

/** It allocates nothing, so that a full heap can be reported. */
function reportUsage(): i32 {
  setFloat(Register.USAGE_DATABASE_BYTES, <f64>database.size);
  setFloat(Register.USAGE_STABLE_BYTES, <f64>(stablePages() << WASM_PAGE_BITS));
  setFloat(Register.USAGE_HEAP_BYTES, <f64>(sqlite3_memory_used() + kernelHeapBytes()));
  setFloat(Register.USAGE_HEAP_LIMIT_BYTES, <f64>heapLimitBytes());
  setInt(0, <i32>branchBytes);
  return 0;
}

/** Gives the file's size, and those of the bytes asked for that lie within it. */
function readFile(id: i32, offset: u64, length: u64): bool {
  const branch: Branch | null = id > DATABASE ? liveBranch(id) : null;
  if (id > DATABASE && !branch) return failEvicted();
  const region: Region = id == STAGING ? staging : database;
  const size = branch ? branch.size : region.size;
  setFloat(0, <f64>size);
  const count = offset < size ? <i32>min<u64>(min(length, size - offset), i32.MAX_VALUE) : 0;
  if (count == 0) return true;
  const target = output.extend(count);
  if (target == 0) return failOutOfMemory();
  if (branch) readBranch(branch, offset, target, count);
  else region.read(offset, target, count);
  setOutput(target, count);
  return true;
}
