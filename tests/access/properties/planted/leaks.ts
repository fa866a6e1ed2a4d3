const PLAN = 'packages/database/src/plan';

/**
 * Leaks that the test of two databases must notice. Each replaces a text that its file has exactly once.
 * They are looked for on the canister, unless `run` says otherwise.
 */
export const PLANTED_LEAKS = {
  'a bad cursor is noticed only once a row has matched': {
    file: `${PLAN}/reads/cursor.ts`,
    text: 'ranges.map((range) => `${isSound} AND ${range}`)',
    mistake: 'ranges',
  },
  'a condition that can fail is tried on hidden rows': {
    file: `${PLAN}/filters/filter.ts`,
    text: 'if (counts.fallibleConditions > fallibleBefore)',
    mistake: 'if (false)',
    // It takes a policy that SQLite chooses to test last.
    run: 'twins under random policies',
  },
  'a policy judges the team that a filter names, and not the row': {
    file: 'packages/engine/kernel/storage/connection.ts',
    text: '  stopPropagatingConstants();\n',
    mistake: '',
  },
  "a search is ranked by the whole table's words": {
    file: `${PLAN}/reads/search.ts`,
    text: "!masks && builder.planning.rights.reach(source.table, 'read') === 'all'",
    mistake: 'true',
  },
  'a caller who may only update takes rows over': {
    file: `${PLAN}/access/write-checks.ts`,
    text: 'if (readable !== undefined) checks.push(',
    mistake: 'if (false) checks.push(',
  },
  "a caller who may only insert gets back another's row": {
    file: `${PLAN}/access/write-checks.ts`,
    text: 'return readable === undefined ? [] : [[readable, unreturnable(table)]];',
    mistake: 'return [];',
  },
  'an update uncovers a masked column': {
    file: `${PLAN}/access/write-checks.ts`,
    text: 'if (willBeShown === isShown) continue;',
    mistake: 'if (mask) continue;',
    run: 'twins under random policies',
  },
  'a sum tells of a masked column': {
    file: `${PLAN}/access/write-checks.ts`,
    text: ', ...consultedChecks(rights, update)]',
    mistake: ']',
  },
  'raw SQL reads a table without endpoints through the words of its index': {
    file: `${PLAN}/raw/raw-sql.ts`,
    text: 'usesBehind(context, use)',
    mistake: '[] as Use[]',
  },
  'a table that is dropped and made again keeps its grants': {
    file: 'packages/database/src/access/successors.ts',
    text: 'lineageOf(scripts)',
    mistake: 'lineageOf([])',
  },
  "the status of another caller's transaction tells that it was rolled back": {
    file: 'packages/database/src/transactions/transactions.ts',
    text: 'this.#open.mayHaveBegun(id, caller.id)',
    mistake: 'true',
  },
  "a member's page drops the masks": {
    file: `${PLAN}/reads/member-page.ts`,
    text: 'predicates.masked(fetched, (mask) => predicates.holdsOfMany(mask, fetched))',
    mistake: 'fetched',
  },
  "a read that names a team takes any of the caller's teams for it": {
    file: `${PLAN}/access/predicates.ts`,
    text: '`${row.field(column.name).sql} = (${list.keyIfListed(value)})`',
    mistake: '`(${list.keys}) NOTNULL AND ${value} NOTNULL`',
  },
  'joins and aggregates drop the masks': {
    file: `${PLAN}/reads/joined-tables.ts`,
    text: 'const shown = named?.source ?? rights.shown(source);',
    mistake: 'const shown = source;',
  },
  'the rows that a write gives back drop the masks': {
    file: `${PLAN}/writes/write-statement.ts`,
    text: 'rights.shown(source).chosen(returning)',
    mistake: 'source.chosen(returning)',
  },
};
