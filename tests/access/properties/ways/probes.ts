// What every caller of the canister asks at the end of an episode.
import { answered } from './index.ts';

/** The changes since a position. Positions are left out: like a counter, they tell how much has been written. */
async function feedOf(table, after, options) {
  const { changes, next, more } = await table.changes({ ...options, after });
  return more ? [...changes, ...(await feedOf(table, next, options))] : changes;
}

/** Each takes the session, which also has the feed's first `position`, and the id of `anothersTransaction`. */
export function chooseProbes(random) {
  const feed = random.pick([{}, { limit: 1 }, { columns: ['name', 'bytes'] }]);
  const team = 1 + random.below(4);
  const table = random.pick(['vault', 'vault_search', '_cistern_log']);
  const probes = {
    changes: ({ client, position }) => feedOf(client.files, position, feed),
    transactionStatus: ({ client, anothersTransaction }) => client.transactionStatus(anothersTransaction),
    'a declared read': ({ functions }) => functions.issuesOf({ team }),
    'a deferred read': ({ functions }) => functions.issuesWith('red fox'),
    'sql.query': ({ client }) => client.sql.query`SELECT * FROM members WHERE team_id = ${team}`,
    'sql.query of a closed table': ({ client }) => client.sql.query({ text: `SELECT * FROM ${table}` }),
    'sql.query of words': ({ client }) => client.sql.query`SELECT * FROM vault_words`,
    'sql.execute': ({ client }) => client.sql.execute`UPDATE labels SET name = name WHERE 0`,
  };
  return Object.entries(probes).map(
    ([way, ask]) =>
      (session) =>
        answered(way, () => ask(session)),
  );
}
