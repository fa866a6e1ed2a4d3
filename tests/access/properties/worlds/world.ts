import { Principal } from 'cistern-db';
import { testPrincipal } from 'cistern-db/testing';

export const PEOPLE = ['ann', 'bob', 'cat', 'eve'].map((name) => ({
  name,
  principal: testPrincipal(name),
  grants: [],
}));

export const ANONYMOUS = {
  name: 'anonymous',
  principal: Principal.anonymous(),
  grants: [],
  isAnonymous: true,
};

/** Generated keys start above every key that a request names. */
export const LAST_KEY = 100;

/**
 * A schema, with its `rules` as the model reads them. `domains` has the values of some columns, `weights` how often
 * each table is used, and `breakable` the name of the JSON columns that may hold what is not JSON.
 */
export function worldOf(settings) {
  let generated = LAST_KEY;
  return {
    ...settings,
    /** Parents come first. */
    tables: [...settings.schema.tables.values()],
    principals: [...PEOPLE, ANONYMOUS].map(({ principal }) => principal),
    /** Stands in the model for a key that the database will choose. */
    generatedKey: (from, rows) =>
      from === 'counter' ? Math.max(LAST_KEY, ...rows.map(({ id }) => id)) + 1 : `generated ${++generated}`,
  };
}
