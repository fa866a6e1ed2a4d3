import { expect, it } from 'vitest';
import { Deployment } from './support.ts';

// A step that reads the whole catalog for each table would make this take minutes.
it('generates the first migration of 300 tables, and then a change to one of them', () => {
  const source = (changed) =>
    Array.from(
      { length: 300 },
      (_, i) => `@Table('t${i}') class T${i} {
        @Column.uint32({ primaryKey: true, autoIncrement: true }) id; @Column.oneOf(['a', 'b']) state;
        @Column.text({ unique: true, search: ${i % 10 === 0} }) name; @Column.${i === changed ? 'int64' : 'int32'}() n;
        @Column.uint32({ nullable: true, references: () => T${Math.max(0, i - 1)} }) parent_id; }`,
    ).join('\n');
  const db = new Deployment();
  expect(db.migrate(source()).sql.match(/^CREATE TABLE/gm)).toHaveLength(300);
  expect(db.migrate(source(150)).sql.match(/\w+ is rebuilt/g)).toEqual(['t150 is rebuilt']);
});
