import { failure } from '#schema';
import type { Bridge } from '../bridge/bridge.ts';
import { FAILED, takeError } from '../kernel-error.ts';
import {
  BOOT_COUNT,
  CLEAR_STAGING,
  CLOSE_VIEW,
  ENTER,
  FILE_SIZE,
  LEAVE,
  OPEN_VIEW,
  PUBLISH,
  READ_FILE,
  REPLAY,
  SET_VIEW_BUDGET,
  SWAP_STAGING,
  USAGE,
  VIEW_STATE,
  WRITE_STAGING,
} from './opcodes.ts';
import { startSha256 } from './sha256.ts';
import type { StorageEngine, View } from './storage-engine.ts';

const STATES = ['current', 'stale', 'evicted'] as const;

// In place of a view.
const DATABASE = 0;
const STAGING = -1;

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
      const [databaseBytes = 0, stableBytes = 0, heapBytes = 0, heapLimitBytes = 0] = floats;
      return { databaseBytes, stableBytes, heapBytes, heapLimitBytes, viewBytes: ints[0] ?? 0 };
    },
    setViewBudget(bytesPerView, bytesInAll) {
      floats[0] = bytesPerView;
      floats[1] = bytesInAll;
      run(SET_VIEW_BUDGET);
    },
    openView: () => run(OPEN_VIEW) as View,
    closeView: (view) => void run(CLOSE_VIEW, view),
    enter(view, record) {
      ints[1] = record ? 1 : 0;
      return run(ENTER, view) === 1;
    },
    leave: () => void bridge.call(LEAVE),
    viewState: (view) => STATES[run(VIEW_STATE, view)] ?? 'evicted',
    publish: (view) => void run(PUBLISH, view),
    replay: (view) => run(REPLAY, view) === 1,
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
      clear: () => void run(CLEAR_STAGING),
      swap: () => void run(SWAP_STAGING),
    },
  };
}

function byteCount(value: number, name: string): number {
  if (Number.isSafeInteger(value) && value >= 0) return value;
  throw failure('INVALID_VALUE', `The ${name} must be a whole number of bytes, and ${value} is not.`);
}
