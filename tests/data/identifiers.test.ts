import { expect, test, vi } from 'vitest';
import { Identifiers } from '../../packages/transfer/src/sql/identifiers.ts';

vi.mock('#client', async (original) => ({
  ...(await original()),
  describe: async () => [
    {
      storedName: 'todos',
      columns: [
        { storedName: 'id', kind: 'uuid', storage: 'blob' },
        { storedName: 'owner', kind: 'principal' },
        { storedName: 'title', kind: 'text' },
      ],
    },
  ],
}));

test.each([
  ["UPDATE todos SET owner = 'alice'", ['"alice" is sent as text, since it is no principal']],
  ["SELECT * FROM todos WHERE id = '123e4567'", ['it is no uuid']],
  ["SELECT * FROM todos t WHERE t.owner NOT LIKE 'aaaaa%'", ['no pattern matches']],
  ["SELECT * FROM todos WHERE title LIKE 'a%' AND hex(id) LIKE '12%' AND owner = 'aaaaa-aa'", []],
])('%s warns of %j', async (sql, warnings) => {
  const note = vi.fn();
  await new Identifiers({}, sql, note).storedSql([]);
  expect(note.mock.calls.flat()).toEqual(warnings.map((text) => expect.stringContaining(text)));
});
