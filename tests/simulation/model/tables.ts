// The fixture's tables as the model knows them. Nothing in this folder imports the product.

/** `columns` are in the classes' order. A reference is `[column, parent, onDelete]`. */
export const TABLES = {
  teams: {
    columns: ['id', 'name', 'budget', 'mark'],
    key: ['id'],
    generated: 'counter',
    unique: 'name',
    defaults: { budget: 100 },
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
};

export const TABLE_NAMES = Object.keys(TABLES);

/** The greatest `budget` or `amount`. */
export const MOST = 255;

export function keyOf(table, row) {
  const [first, second] = TABLES[table].key;
  return second ? `${row[first]} ${row[second]}` : row[first];
}

export const cellsOf = (table, row) => TABLES[table].columns.map((column) => row[column]);

export const referencesTo = (parent) =>
  TABLE_NAMES.flatMap((table) =>
    (TABLES[table].references ?? [])
      .filter(([, target]) => target === parent)
      .map(([column, , onDelete]) => ({ table, column, onDelete })),
  );
