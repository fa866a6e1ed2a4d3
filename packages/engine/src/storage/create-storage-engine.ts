import { failure } from '#schema';
import type { Bridge } from '../bridge/bridge.ts';
import { FAILED, takeError } from '../kernel-error.ts';
import { BranchState, DATABASE, STAGING } from '../shared/branches.ts';
import * as Register from '../shared/registers.ts';
import {
  BOOT_COUNT,
  BRANCH_STATE,
  CLEAR_STAGING,
  CLOSE_BRANCH,
  DESCRIBE_TREE_PAGE,
  ENTER,
  FILE_SIZE,
  LEAVE,
  OPEN_BRANCH,
  PUBLISH,
  READ_FILE,
  REPLAY,
  SET_BRANCH_BUDGET,
  SWAP_STAGING,
  USAGE,
  WRITE_STAGING,
} from '../shared/storage-opcodes.ts';
import { startSha256 } from './sha256.ts';
import type { Branch, StorageEngine } from './storage-engine.ts';

const STATES: Readonly<Record<number, ReturnType<StorageEngine['branchState']>>> = {
  [BranchState.Current]: 'current',
  [BranchState.Stale]: 'stale',
  [BranchState.Evicted]: 'evicted',
} as const satisfies Record<BranchState, string>;

export function createStorageEngine(bridge: Bridge): StorageEngine {
  const { ints, floats } = bridge;

  const run = (operation: number, file: number = DATABASE): number => {
    ints[0] = file;
    const result = bridge.call(operation);
    if (result === FAILED) throw takeError(bridge);
    return result;
  };
  const size = (file?: number): number => {
    run(FILE_SIZE, file);
    return floats[0] ?? 0;
  };
  const read = (offset: number, length: number, file?: number): Uint8Array => {
    floats[0] = byteCount(offset, 'offset');
    floats[1] = byteCount(length, 'length');
    run(READ_FILE, file);
    return bridge.takeBytes();
  };

  return {
    bootCount: () => run(BOOT_COUNT),
    usage() {
      run(USAGE);
      return {
        databaseBytes: floats[Register.USAGE_DATABASE_BYTES] ?? 0,
        stableBytes: floats[Register.USAGE_STABLE_BYTES] ?? 0,
        heapBytes: floats[Register.USAGE_HEAP_BYTES] ?? 0,
        heapLimitBytes: floats[Register.USAGE_HEAP_LIMIT_BYTES] ?? 0,
        branchBytes: ints[0] ?? 0,
      };
    },
    setBranchBudget(bytesPerBranch, bytesInAll) {
      floats[0] = bytesPerBranch;
      floats[1] = bytesInAll;
      run(SET_BRANCH_BUDGET);
    },
    openBranch: () => run(OPEN_BRANCH) as Branch,
    closeBranch: (branch) => void run(CLOSE_BRANCH, branch),
    enter(branch, record) {
      ints[1] = record ? 1 : 0;
      return run(ENTER, branch) === 1;
    },
    leave: () => void bridge.call(LEAVE),
    branchState: (branch) => STATES[run(BRANCH_STATE, branch)] ?? 'evicted',
    publish: (branch) => void run(PUBLISH, branch),
    replay: (branch) => run(REPLAY, branch) === 1,
    fileSize: size,
    readFile: read,
    sha256: () => startSha256(bridge),
    staging: {
      size: () => size(STAGING),
      write(offset, bytes) {
        floats[0] = byteCount(offset, 'offset');
        if (bridge.callWithBytes(WRITE_STAGING, bytes) === FAILED) throw takeError(bridge);
      },
      read: (offset, length) => read(offset, length, STAGING),
      describePage(page, pageBytes, usableBytes) {
        ints[1] = pageBytes;
        ints[2] = usableBytes;
        run(DESCRIBE_TREE_PAGE, page);
        return new BigInt64Array(bridge.takeBytes().slice().buffer);
      },
      clear: () => void run(CLEAR_STAGING),
      swap: () => void run(SWAP_STAGING),
    },
  };
}

function byteCount(value: number, name: string): number {
  if (Number.isSafeInteger(value) && value >= 0) return value;
  throw failure('INVALID_VALUE', `The ${name} must be a whole number of bytes, and ${value} is not.`);
}
