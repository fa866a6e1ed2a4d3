import {
  each,
  named,
  opt,
  record,
  tags,
  tuple,
  variant,
  vec,
  type CandidType,
  type Method,
} from '../candid/types.ts';
import { detailedResult, UnitResult } from './errors.ts';
import { Operation, Outcome, Sql, Step } from './query.ts';
import { scalar, TransactionId } from './values.ts';

export const query = (name: string, args: CandidType[], result: CandidType): Method => ({
  name,
  mode: 'query',
  args,
  result,
});

export const update = (name: string, args: CandidType[], result: CandidType): Method => ({
  ...query(name, args, result),
  mode: 'update',
});

const principal = scalar('principal');
export const inTransaction = opt(TransactionId);

/** In an upgrade, `Init` gives full rights to the principals that it lists, and takes none away. */
export const Args = /* @__PURE__ */ named('Args', () =>
  variant({ Init: record({ allowed_principals: vec(principal) }), Upgrade: 'null' }),
);

const Right = named('Right', () => tags('Read', 'Insert', 'Update', 'Delete'));

/** A right over one table, or with no table over all of them; or one of the two administrative rights. */
const Grant = named('Grant', () =>
  variant({ Data: record({ table: opt('text'), right: Right }), Manage: 'null', Operate: 'null' }),
);

const AclChange = named('AclChange', () =>
  record({
    id: 'nat64',
    time: 'nat64',
    changed_by: 'principal',
    subject: 'principal',
    granted: 'bool',
    grant: Grant,
  }),
);

const Permissions = named('Permissions', () =>
  record({
    grants: vec(Grant),
    tables: vec(record({ table: 'text', all_rows: vec(Right), own_rows: vec(Right) })),
  }),
);

/** `Unknown`: not the caller's, never begun, or ended longer ago than outcomes are kept. */
const TransactionStatus = named('TransactionStatus', () => tags('Open', 'Committed', 'Aborted', 'Unknown'));

const ColumnInfo = named('ColumnInfo', () =>
  record({
    ...each(['name', 'stored_name', 'kind'], 'text'),
    ...each(['nullable', 'has_default', 'computed', 'searchable'], 'bool'),
    enum_values: opt(vec('text')),
    storage: opt('text'),
  }),
);

const TableInfo = named('TableInfo', () =>
  record({
    ...each(['name', 'stored_name'], 'text'),
    columns: vec(ColumnInfo),
    primary_key: vec('text'),
    foreign_keys: vec(record({ columns: vec('text'), table: 'text', referenced_columns: vec('text') })),
    indexes: vec(record({ columns: vec('text'), unique: 'bool' })),
    relations: vec(record({ name: 'text', table: 'text', many: 'bool' })),
  }),
);

const Explanation = named('Explanation', () =>
  record({ sql: 'text', steps: vec('text'), full_scan: 'bool' }),
);

const Metrics = named('Metrics', () =>
  record({
    ...each(
      ['database_bytes', 'stable_bytes', 'heap_bytes', 'heap_limit_bytes', 'transaction_bytes'],
      'nat64',
    ),
    open_transactions: 'nat32',
    cycles: 'nat',
    stranger_cycles: opt('nat'),
    rows: opt(vec(tuple('text', 'nat64'))),
  }),
);

/** `applied_at` is in nanoseconds since 1970. */
const AppliedFile = named('AppliedFile', () =>
  record({ name: 'text', checksum: 'text', applied_at: 'nat64' }),
);

const MigrationStatus = named('MigrationStatus', () =>
  record({ migrations: vec(AppliedFile), seeds: vec(AppliedFile) }),
);

export const Done = named('Done', () => detailedResult('null'));
const OutcomeResult = named('OutcomeResult', () => detailedResult(Outcome));
const BatchResult = named('BatchResult', () => detailedResult(vec(Outcome)));

/** The methods that do not depend on the schema. */
export const METHODS = {
  aclAddPrincipal: update('acl_add_principal', [principal], UnitResult),
  aclRemovePrincipal: update('acl_remove_principal', [principal], UnitResult),
  aclAllowedPrincipals: query('acl_allowed_principals', [], vec('principal')),
  aclGrant: update('acl_grant', [principal, vec(Grant)], Done),
  aclRevoke: update('acl_revoke', [principal, vec(Grant)], Done),
  aclList: query('acl_list', [], detailedResult(vec(tuple('principal', vec(Grant))))),
  aclLog: query(
    'acl_log',
    [record({ after: opt(scalar('uint64')), limit: opt('nat32') })],
    detailedResult(vec(AclChange)),
  ),
  myPermissions: query('my_permissions', [], detailedResult(Permissions)),

  beginTransaction: update('begin_transaction', [], 'nat'),
  commit: update('commit', [TransactionId], UnitResult),
  rollback: update('rollback', [TransactionId], UnitResult),
  transactionStatus: query('transaction_status', [TransactionId], detailedResult(TransactionStatus)),

  /** All or nothing. Reads made here inside a transaction are checked at its commit. */
  batch: update(
    'batch',
    [record({ steps: vec(Step), idempotency_key: opt(scalar('text')) }), inTransaction],
    BatchResult,
  ),
  batchQuery: query('batch_query', [record({ steps: vec(Step) }), inTransaction], BatchResult),
  sqlQuery: query('sql_query', [Sql, inTransaction], OutcomeResult),
  sqlExecute: update('sql_execute', [Sql, inTransaction], OutcomeResult),
  explain: query('explain', [Operation], detailedResult(Explanation)),
  describe: query('describe', [], detailedResult(vec(TableInfo))),
  /** Counting rows reads every table, so it must be asked for. */
  metrics: query('metrics', [record({ count_rows: 'bool' })], detailedResult(Metrics)),
  migrationStatus: query('migration_status', [], detailedResult(MigrationStatus)),
} as const;

/**
 * A query method keeps nothing, even when it is called as an update. So where callers with no grant share a budget of
 * cycles, they call these in its place, and `batch` for rows. They are listed by the name of the query method.
 */
export const METERED_METHODS: ReadonlyMap<string, Method> = new Map(
  [METHODS.myPermissions, METHODS.transactionStatus, METHODS.explain, METHODS.describe].map((method) => [
    method.name,
    { ...method, name: `metered_${method.name}`, mode: 'update' },
  ]),
);
