// What a run of the test of two databases must have done. One that did none of some thing has shown nothing about it.
import { METHODS, tuple } from '#protocol';
import { KINDS } from './generate/kinds.ts';
import { SIGHT_GUARDS } from './model/writes.ts';
import { formsOf } from './ways/forms.ts';

const bothWays = (things) => things.flatMap((thing) => [`${thing} succeeds`, `${thing} fails`]);

/** `page` is given only bad cursors, since `pages` follows good ones. */
export const IN_ANY_DATABASE = bothWays(Object.keys(KINDS)).filter((thing) => thing !== 'page succeeds');

export const ON_THE_CANISTER = [
  ...IN_ANY_DATABASE,
  ...[...formsOf(tuple(...METHODS.batch.args))].map((form) => `form ${form} succeeds`),
  ...bothWays(['select', 'insert', 'insertMany', 'update', 'delete'].map((name) => `${name}_<table>`)),
  ...bothWays(['GraphQL query', 'GraphQL mutation', 'HTTP', 'a function', 'an idempotency key']),
  ...bothWays(['changes', 'sql.query', 'sql.execute']),
  ...['watch', 'iterate', 'insertInChunks', 'explain', 'transactionStatus', 'commit', 'rollback'].map(
    (way) => `${way} succeeds`,
  ),
  ...Object.values(SIGHT_GUARDS).map((guard) => `refused by one guard alone: ${guard}`),
  'a declared read succeeds',
  'a deferred read succeeds',
  'query calls',
  'update calls by a shortcut',
  'hidden writes during a transaction',
];
