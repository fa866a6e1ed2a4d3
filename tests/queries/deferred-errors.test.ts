// What the error of a broken deferred key names. tests/queries/key-options.test.ts has it on the built canister.
import { Principal } from 'cistern-db';
import { describe, expect, it } from 'vitest';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { classes } from '../migrations/support.ts';
import { migrated } from '../search/support.ts';

const schema = classes(`
  @Table('racks') class Rack { @Column.int32({ primaryKey: true }) id; }
  @Table('books') class Book {
    @Column.int32({ primaryKey: true }) id;
    @Column.principal({ owner: true }) owner;
    @Column.int32({ references: () => Rack, deferred: true }) rack_id;
  }
  @Table('lamps') class Lamp {
    @Column.int32({ primaryKey: true }) id;
    @Column.int32({ references: () => Rack, deferred: true }) rack_id;
  }`);
const opened = (more = '') => migrated(schema, generateMigration(schema, []).sql + more).db;
const [row, owner] = [{ id: 1, rack_id: 1 }, Principal.fromHex('01')];

function errorOf(call) {
  try {
    call();
  } catch ({ code, table, column, message }) {
    return { code, table, column, message };
  }
}

const listing = (keys) => ({
  code: 'BROKEN_REFERENCE',
  message: `One of these deferred keys refers to a row that does not exist: ${keys}.`,
});

describe('the error of a deferred key', () => {
  it('names the one key that the writes could have broken, whatever was written before', () => {
    const db = opened();
    db.batch((b) => [b.books.insert({ id: 2, rack_id: 2, owner }), b.racks.insert({ id: 2 })]);
    for (const write of [() => db.lamps.insert(row), () => db.transaction((tx) => tx.lamps.insert(row))]) {
      expect(errorOf(write)).toEqual({
        code: 'BROKEN_REFERENCE',
        table: 'lamps',
        column: 'rack_id',
        message: 'The deferred key lamps.rack_id refers to a row of racks that does not exist.',
      });
    }
    expect(errorOf(() => db.as(owner).books.insert(row))).toMatchObject({ table: 'books' });
  });

  it('lists the keys if there are several, in the same words whichever is broken', () => {
    const db = opened();
    for (const child of ['books', 'lamps']) {
      db.batch((b) => [
        b.racks.upsert({ id: 1 }),
        b[child].insert(child === 'books' ? { ...row, owner } : row),
      ]);
      for (const remove of [() => db.racks.delete({ all: true }), () => db.sql.execute`DELETE FROM racks`])
        expect(errorOf(remove)).toEqual(listing('books.rack_id; lamps.rack_id'));
      db[child].delete({ all: true });
    }
  });

  it('does not blame a key for what a trigger did to another', () => {
    const db = opened(`CREATE TRIGGER lit AFTER INSERT ON books BEGIN INSERT INTO lamps VALUES (1, 9); END;`);
    db.racks.insert({ id: 1 });
    expect(errorOf(() => db.books.insert({ ...row, owner }))).toEqual(
      listing('books.rack_id; lamps.rack_id'),
    );
  });

  it('does not name a table that has no class', () => {
    const db = opened(`CREATE TABLE labels (lamp REFERENCES lamps DEFERRABLE INITIALLY DEFERRED);`);
    expect(errorOf(() => db.lamps.insert(row))).toEqual(listing('lamps.rack_id; a key of another table'));
  });
});
