import fc from 'fast-check';
import { expect } from 'vitest';

// A plain model of deletes over the tables in fixtures/queries/teams.ts, one row at a time.

const KEYS = [
  ['teams', 'club', 'clubs', 'cascade'],
  ['teams', 'captain_id', 'players', 'noAction'],
  ['players', 'team_id', 'teams', 'noAction'],
  ['friendships', 'from_id', 'players', 'cascade'],
  ['friendships', 'to_id', 'players', 'cascade'],
  ['trophies', 'team_id', 'teams', 'setNull'],
  ['awards', 'player_id', 'players', 'restrict'],
  ['awards', 'trophy_id', 'trophies', 'noAction'],
  ['folders', 'parent_id', 'folders', 'cascade'],
];
const keyOf = (row) => row.id ?? row.name;

/** The count and the rows that are left, or undefined if the delete is refused. */
function afterDelete(data, table, keys, behavior) {
  const doomed = new Set(data[table].filter((row) => keys.includes(keyOf(row))));
  const references = KEYS.flatMap(([child, column, parent, declared]) => {
    const action =
      behavior === 'restrict'
        ? behavior
        : declared === 'noAction' && behavior === 'cascade'
          ? behavior
          : declared;
    return data[child].map((row) => ({
      row,
      column,
      action,
      target: data[parent].find((to) => keyOf(to) === row[column]),
    }));
  });
  for (const gone of doomed) {
    for (const { row, action, target } of references)
      if (target === gone && action === 'cascade') doomed.add(row);
  }
  const dangling = references.filter(({ row, target }) => doomed.has(target) && !doomed.has(row));
  if (dangling.some(({ action }) => action !== 'setNull')) return undefined;
  const kept = (row) => ({
    ...row,
    ...Object.fromEntries(dangling.filter((it) => it.row === row).map(({ column }) => [column, null])),
  });
  const left = Object.entries(data).map(([name, rows]) => [
    name,
    rows.filter((row) => !doomed.has(row)).map(kept),
  ]);
  return { count: doomed.size, data: Object.fromEntries(left) };
}

const COUNT = 4;
const id = fc.nat(COUNT - 1);
const sometimes = fc.option(id, { freq: 2 });
const numbered = (fields, minLength = COUNT, maxLength = COUNT) =>
  fc
    .array(fc.record(fields), { minLength, maxLength })
    .map((rows) => rows.map((row, id) => ({ id, ...row })));
const pairs = [...Array(COUNT ** 2).keys()].map((n) => ({
  from_id: Math.floor(n / COUNT),
  to_id: n % COUNT,
}));

const tables = fc.record({
  clubs: fc.constant([{ name: '0' }, { name: '1' }, { name: '2' }]),
  teams: numbered({ club: fc.constantFrom('0', '1', '2'), captain_id: sometimes }),
  players: numbered({ team_id: id }),
  friendships: fc.subarray(pairs, { maxLength: 4 }),
  trophies: numbered({ team_id: sometimes }),
  awards: numbered({ player_id: id, trophy_id: id }, 0, 1),
  folders: numbered({ parent_id: sometimes }),
});

const fill = (b, { teams, ...data }) => [
  ...['awards', 'trophies', 'clubs', 'folders'].map((name) =>
    b[name].delete({ all: true, behavior: 'cascade' }),
  ),
  b.clubs.insertMany(data.clubs),
  b.teams.insertMany(teams.map((team) => ({ ...team, captain_id: null }))),
  ...['players', 'friendships', 'trophies', 'awards'].map((name) => b[name].insertMany(data[name])),
  b.teams.upsertMany(teams),
  b.folders.insertMany(data.folders.map(({ id }) => ({ id }))),
  b.folders.upsertMany(data.folders),
];

export const deletesAgree = (db) =>
  fc.asyncProperty(
    tables,
    fc.constantFrom('clubs', 'teams', 'players', 'trophies', 'folders'),
    fc.array(id, { minLength: 1, maxLength: 3 }),
    fc.constantFrom('restrict', 'declared', 'cascade'),
    async (data, table, ids, behavior) => {
      await db.batch((b) => fill(b, data));
      const [column, keys] = table === 'clubs' ? ['name', ids.map(String)] : ['id', ids];
      const expected = afterDelete(data, table, keys, behavior);
      const remove = async () => db[table].delete({ where: { [column]: { in: keys } }, behavior });
      expect(await remove().catch((error) => error.code)).toBe(expected?.count ?? 'STILL_REFERENCED');
      const stored = await db.batch((b) => Object.keys(data).map((name) => b[name].select()));
      expect(stored).toMatchObject(Object.values(expected?.data ?? data));
    },
  );
