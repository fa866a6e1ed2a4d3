// The operations behind `SqlEngine` and `StorageEngine`. Each returns FAILED after filling the error register.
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
import { sqlite3_memory_used, SQLITE_BLOB, SQLITE_FLOAT, SQLITE_INTEGER } from './sqlite';
import { setBudget, branchBytes } from './storage/budget';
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

/** By the numbers of src/storage/operations.ts. */
enum Operation {
  TakeError = 1,
  Open,
  Seed,
  Begin,
  Commit,
  Rollback,
  Prepare,
  Release,
  PushInteger,
  PushFloat,
  PushBlob,
  Query,
  TakeBinaryCells,
  Script,
  SetForeignKeys,
  Usage,
  BootCount,
  SetBranchBudget,
  OpenBranch,
  CloseBranch,
  Enter,
  Leave,
  BranchState,
  Publish,
  Replay,
  FileSize,
  ReadFile,
  WriteStaging,
  ClearStaging,
  SwapStaging,
  HashBlocks,
}

/** In place of a branch's id. */
const DATABASE = 0;
const STAGING = -1;

export function storageCall(operation: i32): i32 {
  if (operation == Operation.TakeError) return handOverError();
  clearError();
  output.clear();
  const result = operation < Operation.Usage ? sqlCall(operation) : fileCall(operation);
  settle();
  return result;
}

function sqlCall(operation: Operation): i32 {
  switch (operation) {
    case Operation.Open:
      return status(open());
    case Operation.Seed:
      mixEntropy(inputPointer(), inputLength());
      return 0;
    case Operation.Begin:
      return status(begin());
    case Operation.Commit:
      return status(commit());
    case Operation.Rollback:
      rollback();
      return 0;
    case Operation.Prepare: {
      const statement = prepareStatement(inputPointer(), inputLength());
      return statement ? changetype<i32>(statement) : FAILED;
    }
    case Operation.Release:
      changetype<Statement>(getInt(0)).release();
      return 0;
    case Operation.PushInteger:
      pushNumber(SQLITE_INTEGER, getBigint(0));
      return 0;
    case Operation.PushFloat:
      pushNumber(SQLITE_FLOAT, reinterpret<u64>(getFloat(0)));
      return 0;
    case Operation.PushBlob:
      pushBytes(SQLITE_BLOB, inputPointer(), inputLength());
      return 0;
    case Operation.Query: {
      const rows = query(changetype<Statement>(getInt(0)), inputPointer(), inputLength());
      setInt(0, binaryCells.length);
      setOutput(output.data, output.length);
      return rows;
    }
    case Operation.TakeBinaryCells:
      setOutput(binaryCells.data, binaryCells.length);
      return 0;
    case Operation.Script:
      return status(script());
    default:
      return status(setForeignKeys(getInt(0) != 0));
  }
}

function fileCall(operation: Operation): i32 {
  if (!attach()) return FAILED;
  const id = getInt(0);
  switch (operation) {
    case Operation.Usage:
      return reportUsage();
    case Operation.BootCount:
      return <i32>bootCount();
    case Operation.SetBranchBudget:
      setBudget(<u64>getFloat(0), <u64>getFloat(1));
      return 0;
    case Operation.OpenBranch:
      return openBranch();
    case Operation.CloseBranch:
      closeBranch(id);
      return 0;
    case Operation.Enter:
      return enter(id, getInt(1) != 0);
    case Operation.Leave:
      leave();
      return 0;
    case Operation.BranchState:
      return branchState(id);
    case Operation.Publish:
      return status(publish(id));
    case Operation.Replay:
      return replay(id);
    case Operation.FileSize:
      return status(readFile(id, 0, 0));
    case Operation.ReadFile:
      return status(readFile(id, <u64>getFloat(0), <u64>getFloat(1)));
    case Operation.WriteStaging:
      return status(staging.write(<u64>getFloat(0), inputPointer(), inputLength()));
    case Operation.ClearStaging:
      return status(staging.resize(0));
    case Operation.SwapStaging:
      return status(swapWithStaging());
    case Operation.HashBlocks:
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
  setFloat(0, <f64>database.size);
  setFloat(1, <f64>(stablePages() << WASM_PAGE_BITS));
  setFloat(2, <f64>(sqlite3_memory_used() + kernelHeapBytes()));
  setFloat(3, <f64>heapLimitBytes());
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
