/** Mistakes that the simulator must notice. Each replaces a text that its file has exactly once. */
export const PLANTED_FAULTS = {
  'a commit ignores what its reads now give': {
    file: 'packages/engine/kernel/storage/replay.ts',
    text: 'return lastDigest == digest;',
    mistake: 'return true;',
  },
  'a write in a transaction does not read its rows first': {
    file: 'packages/database/src/plan/writes/selection.ts',
    text: 'if (context.inTransaction) statement.run(',
    mistake: 'if (false) statement.run(',
  },
  "an owner reaches others' rows": {
    file: 'packages/database/src/plan/access/rights.ts',
    text: 'const conditions = predicate === undefined ? [] : [predicate];',
    mistake: 'const conditions: string[] = [];',
  },
  'a commit does not check rights again': {
    file: 'packages/database/src/transactions/transactions.ts',
    text: 'if (!meets(caller.access, needs))',
    mistake: 'if (false)',
  },
  "a shortcut commits although its owner's grants have changed": {
    file: 'packages/engine/kernel/transactions/records.ts',
    text: 'return this.callerClass == NO_CLASS || this.callerClass == callerClass;',
    mistake: 'return true;',
  },
  'the newest snapshot keeps no old pages': {
    file: 'packages/engine/kernel/storage/open-branches.ts',
    text: 'let image: Image | null = null;\n  for (let index = 0; index < branchCount(); index++)',
    mistake: 'let image: Image | null = null;\n  for (let index = 0; index < branchCount() - 1; index++)',
  },
  'a deleted row stays in its certified tree': {
    file: 'packages/engine/kernel/certified/follow.ts',
    text: 'return isThere || addEdit(loggedLabel, hash, true);',
    mistake: 'return true;',
  },
  'a failed batch is not rolled back': {
    file: 'packages/database/src/database.ts',
    text: 'sql.rollback();',
    mistake: 'sql.commit();',
  },
  'a transaction is published without being logged': {
    file: 'packages/engine/kernel/functions/change-log.ts',
    text: 'branch.needsReplay = true;',
    mistake: 'branch.needsReplay = branch.needsReplay;',
  },
  'two transactions are given one key': {
    file: 'packages/engine/kernel/transactions/keys.ts',
    text: 'max(hold.floor, hold.own) : hold.others',
    mistake: 'max(hold.floor, hold.own) : 0',
  },
  'a shortcut in a transaction does not read its rows first': {
    file: 'packages/database/src/execution/program.ts',
    text: 'inTransaction && plain.claim ?',
    mistake: 'false && plain.claim ?',
  },
  'policies: an update is not judged on the row that it leaves': {
    file: 'packages/database/src/plan/access/write-checks.ts',
    text: "if (!rights.isGranted(table, 'update')) {",
    mistake: 'if (false) {',
  },
  'policies: a protected column is shown to all': {
    file: 'packages/database/src/plan/access/predicates.ts',
    text: 'if (!mask) return field;',
    mistake: 'if (field) return field;',
  },
  'policies: the feed goes on past a change of membership': {
    file: 'packages/database/src/changes/feed.ts',
    text: 'if (hasChanged === undefined) return [];',
    mistake: 'if (table) return [];',
  },
  'nested writes: all children go to the first parent': {
    file: 'packages/query/src/nested-inserts.ts',
    text: 'related.map(({ owner }) => owner)',
    mistake: 'related.map(() => 0)',
  },
  'functions: a body that fails keeps its writes': {
    file: 'packages/canister/src/functions/run-body.ts',
    text: 'runner.database.write(work)',
    mistake: 'work()',
  },
  "functions: the caller's database has all rights": {
    file: 'packages/canister/src/functions/run-body.ts',
    text: '({ caller }) => caller)',
    mistake: 'withFullRights)',
  },
};
