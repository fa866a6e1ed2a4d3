import { Column, defineSchema, Table } from 'cistern-db';
import { connect } from 'cistern-db/client';
import { expect, test } from 'vitest';

@Table('files')
class File {
  @Column.blob({ primaryKey: true }) bytes;
}

test('the client sends a request of 2,080,000 bytes, and no larger one, however well it compresses', async () => {
  const sizes = [];
  const send = async (_, message) => {
    sizes.push(message.length);
    throw new TypeError('fetch failed');
  };
  const db = connect(defineSchema({ File }), { query: send, update: send }, { resends: 0 });
  const failureOf = (client, length) => client.files.get(new Uint8Array(length)).catch(({ code }) => code);

  await failureOf(db, 2_000_000);
  const most = 2_000_000 + 2_080_000 - sizes.pop();
  await failureOf(db, most);
  expect(sizes).toEqual([2_080_000]);

  expect(await failureOf(db, most + 1)).toBe('LIMIT_EXCEEDED');
  expect(await failureOf(db.consensus, most + 1)).toBe('LIMIT_EXCEEDED');
  expect(sizes).toHaveLength(1);
});
