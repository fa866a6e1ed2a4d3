// The fixture's tables as the model knows them. Nothing in this folder imports the product.

/**
 * `columns` are in the classes' order. A reference is `[column, parent, onDelete]`.
 * `children` and `parents` are the relations that a nested insert may hold.
 */
export const TABLES = {
  teams: {
    columns: ['id', 'name', 'budget', 'mark'],
    key: ['id'],
    generated: 'counter',
    unique: 'name',
    defaults: { budget: 100 },
    children: { members: 'team_id', invoices: 'team_id' },
  },
  members: {
    columns: ['id', 'email', 'team_id', 'mentor_id', 'mark'],
    key: ['id'],
    generated: 'counter',
    unique: 'email',
    references: [
      ['team_id', 'teams', 'setNull'],
      ['mentor_id', 'members', 'noAction'],
    ],
    signedIn: ['read'],
  },
  invoices: {
    columns: ['id', 'team_id', 'amount', 'mark'],
    key: ['id'],
    generated: 'uuid',
    references: [['team_id', 'teams', 'noAction']],
  },
  notes: {
    columns: ['id', 'owner', 'member_id', 'words', 'filler', 'mark'],
    key: ['id'],
    generated: 'counter',
    references: [['member_id', 'members', 'cascade']],
    owned: true,
    parents: { member: ['members', 'member_id'] },
  },
  tags: { columns: ['name'], key: ['name'], publicRead: true, signedIn: ['insert'] },
  note_tags: {
    columns: ['note_id', 'tag_name'],
    key: ['note_id', 'tag_name'],
    references: [
      ['note_id', 'notes', 'cascade'],
      ['tag_name', 'tags', 'restrict'],
    ],
    signedIn: ['read', 'insert', 'delete'],
  },
  files: { columns: ['id', 'filler'], key: ['id'] },
  projects: {
    columns: ['id', 'user', 'mark'],
    key: ['id'],
    generated: 'counter',
    children: { seats: 'project_id', tasks: 'project_id' },
  },
  seats: {
    columns: ['project_id', 'user', 'role'],
    key: ['project_id', 'user'],
    references: [['project_id', 'projects', 'cascade']],
  },
  tasks: {
    columns: ['id', 'project_id', 'user', 'stage', 'amount', 'rank', 'mark'],
    key: ['id'],
    generated: 'counter',
    defaults: { rank: 0 },
    references: [['project_id', 'projects', 'cascade']],
  },
};

export const TABLE_NAMES = Object.keys(TABLES);

export const holdsPrincipal = (column) => column === 'owner' || column === 'user';

/** The greatest `budget` or `amount`. */
export const MOST = 255;

export function keyOf(table, row) {
  const [first, second] = TABLES[table].key;
  return second ? `${row[first]} ${row[second]}` : row[first];
}

export const cellsOf = (table, row) => TABLES[table].columns.map((column) => row[column]);

const REFERENCES = TABLE_NAMES.flatMap((table) =>
  (TABLES[table].references ?? []).map(([column, parent, onDelete]) => ({ table, column, parent, onDelete })),
);

export const referencesTo = (table) => REFERENCES.filter(({ parent }) => parent === table);

/** The tables that a nested insert writes to, its own first. All its rows hold the same relations. */
export function tablesIn({ table, rows: [row] }) {
  const { parents = {}, children = {} } = TABLES[table];
  return [
    table,
    ...Object.keys(parents).flatMap((name) => (row[name] ? parents[name][0] : [])),
    ...Object.keys(children).filter((name) => row[name]),
    ...(row.tags ? ['note_tags'] : []),
    ...(row.tags?.create ? ['tags'] : []),
  ];
}
