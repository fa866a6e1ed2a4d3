import { blob, named, opt, record, vec } from '../candid/types.ts';
import { detailedResult } from './errors.ts';
import { Done, query, update } from './service.ts';
import { scalar } from './values.ts';

/** A snapshot of the SQLite file, in chunks that are numbered from 0. Only the last can be short. */
const Backup = named('Backup', () => record({ id: 'nat64', size: 'nat64', chunk_size: 'nat32' }));

/** An upload, and how many of its bytes the canister has. */
const Upload = named('Upload', () => record({ id: 'nat64', received: 'nat64' }));

/** The files that a restore has run. With `scanning`, which only a call that asks for a slice gets, it has yet to happen. */
const Restored = named('Restored', () =>
  record({
    migrations: vec('text'),
    seeds: vec('text'),
    scanning: opt(record({ stage: 'text', done: 'nat64', total: 'nat64' })),
  }),
);

const byId = record({ id: 'nat64' });

/** The methods that only the command line calls. They are apart so that a browser's bundle leaves them out. */
export const OPERATOR_METHODS = {
  /** Each table's policies, as sentences. An application's own method of this name takes its place. */
  policies: query(
    '_cistern_policies',
    [],
    detailedResult(vec(record({ table: 'text', rules: vec('text') }))),
  ),

  /** The CREATE statements that the migrations have come to, in order. */
  schemaSql: query('schema_sql', [], detailedResult(vec('text'))),

  backupBegin: update('backup_begin', [], detailedResult(Backup)),
  /** The SHA-256 of each chunk. An update, since the reply to a query is the word of one node. */
  backupDigests: update(
    'backup_digests',
    [record({ id: 'nat64', first: 'nat32', count: 'nat32' })],
    detailedResult(vec(blob)),
  ),
  backupRead: query('backup_read', [record({ id: 'nat64', chunk: 'nat32' })], detailedResult(blob)),
  backupEnd: update('backup_end', [byId], Done),

  /** With the size and digest of the unfinished upload it resumes that, and otherwise replaces it. */
  restoreBegin: update(
    'restore_begin',
    [record({ size: 'nat64', sha256: scalar('blob') })],
    detailedResult(Upload),
  ),
  restoreWrite: update(
    'restore_write',
    [record({ id: 'nat64', offset: 'nat64', bytes: scalar('blob') })],
    detailedResult(Upload),
  ),
  /** With `slice` it scans for about so many instructions, and is to be sent again. The first release ignores that. */
  restoreCommit: update(
    'restore_commit',
    [record({ id: 'nat64', skip_scans: 'bool', slice: opt('nat64') })],
    detailedResult(Restored),
  ),
  restoreAbort: update('restore_abort', [byId], Done),
} as const;
