import type { Bridge } from '../bridge/bridge.ts';
import { errorFrom, FAILED, takeError, takeFailure } from '../kernel-error.ts';
import { SQLITE_ERROR } from '../shared/sqlite-codes.ts';
import {
  BEGIN,
  COMMIT,
  OPEN,
  ROLLBACK,
  SCRIPT,
  SEED,
  SET_FOREIGN_KEYS,
  SET_POLL_REPLIES,
  TRIM_LOG_WITH,
} from '../shared/storage-opcodes.ts';
import { createQuery } from './query.ts';
import { SqliteError, type SqlEngine } from './sql-engine.ts';

export function createSqlEngine(bridge: Bridge): SqlEngine {
  const { ints } = bridge;
  const setForeignKeys = (enforced: boolean): void => {
    ints[0] = enforced ? 1 : 0;
    if (bridge.call(SET_FOREIGN_KEYS) === FAILED) throw takeError(bridge);
  };

  return {
    open() {
      if (bridge.call(OPEN) === FAILED) throw takeError(bridge);
    },
    query: createQuery(bridge),
    script(sql) {
      if (bridge.callWithText(SCRIPT, sql) !== FAILED) return;
      const failure = takeFailure(bridge);
      // A value that one of the engine's own functions refuses is the statement's fault too.
      if (failure.code !== 'SQLITE' && failure.code !== 'INVALID_VALUE') throw errorFrom(failure);
      throw new SqliteError(failure.sqliteCode || SQLITE_ERROR, failure.message, undefined, failure.detail);
    },
    begin() {
      if (bridge.call(BEGIN) === FAILED) throw takeError(bridge);
    },
    commit() {
      if (bridge.call(COMMIT) === FAILED) throw takeError(bridge);
    },
    rollback() {
      bridge.call(ROLLBACK);
    },
    withoutForeignKeys(work) {
      setForeignKeys(false);
      try {
        return work();
      } finally {
        setForeignKeys(true);
      }
    },
    trimLogWith(sql, seconds) {
      ints[0] = seconds;
      if (bridge.callWithText(TRIM_LOG_WITH, sql) === FAILED) throw takeError(bridge);
    },
    answerPollsWith(method, parts) {
      ints[0] = method;
      bridge.callWithBytes(SET_POLL_REPLIES, parts);
    },
    seed(entropy) {
      bridge.callWithBytes(SEED, entropy);
    },
  };
}
