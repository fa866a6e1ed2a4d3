// The kernel folds case and finds periods, so no JavaScript runs for a row.
import { Column, defineSchema, skip, Table } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { expect, test } from 'vitest';
import { sqlOf, stranger } from './support.ts';

const named = (name) => sqlOf((b) => b.users.select({ columns: ['id'], where: { name } }));

test('ignoreCase folds both sides, and a list whole', () => {
  expect(named({ eq: 'a', in: ['b'], startsWith: 'c', ignoreCase: true })).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE (cistern_fold_case(users_0.name) = +cistern_fold_case(?1) AND cistern_fold_case(users_0.name) IN (SELECT iif(_item.type = 'array', unhex(_item.value ->> 0), _item.value)
      FROM json_each(cistern_fold_case(?2)) AS _item) AND instr(cistern_fold_case(users_0.name), cistern_fold_case(?3)) = 1)
      ORDER BY users_0.id
    "
  `);
});

test('a pattern with _ is also tried with each character folded to one', () => {
  expect(named({ like: 'a_', ignoreCase: true })).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE (cistern_fold_case(users_0.name) GLOB cistern_fold_case(?1) OR instr(?1, '?') > 0 AND cistern_fold_case(users_0.name, 1) GLOB cistern_fold_case(?1, 1))
      ORDER BY users_0.id
    "
  `);
});

test('a hidden row is not folded', () => {
  const where = { text: { contains: 'a', ignoreCase: true } };
  expect(sqlOf((b) => b.notes.select({ columns: ['id'], where }), stranger)).toMatchInlineSnapshot(`
    "
    SELECT notes_0.id
      FROM notes AS notes_0
      WHERE notes_0.owner = +?2 AND CASE WHEN notes_0.owner = +?2 THEN instr(cistern_fold_case(notes_0.text), cistern_fold_case(?1)) > 0 END
      ORDER BY notes_0.id
    "
  `);
});

test('what is skipped leaves no trace', () => {
  expect(named({ ne: 'a', contains: skip, ignoreCase: false })).toMatchInlineSnapshot(`
    "
    SELECT users_0.id
      FROM users AS users_0
      WHERE users_0.name IS NOT +?1
      ORDER BY users_0.id
    "
  `);
});

test("a period's offset is a parameter, and an index serves the range", () => {
  @Table('visits')
  class Visit {
    @Column.uint32({ primaryKey: true }) id;
    @Column.text() visitor;
    @Column.dateTime({ storage: 'seconds', index: true }) at;
  }
  const db = openDatabase(defineSchema({ Visit }));
  const monthly = (b) =>
    b.visits.aggregate({
      where: { at: { gte: new Date(0) } },
      groupBy: [{ month: 'at', utcOffsetMinutes: 60 }],
      compute: { visitors: { countDistinct: 'visitor' } },
    });
  expect(sqlOf(monthly, db)).toMatchInlineSnapshot(`
    "
    SELECT cistern_period(113, visits_0.at, 2, ?1), count(DISTINCT visits_0.visitor)
      FROM visits AS visits_0
      WHERE visits_0.at >= ?2 GROUP BY cistern_period(113, visits_0.at, 2, ?1)
      ORDER BY cistern_period(113, visits_0.at, 2, ?1)
    "
  `);
  expect(db.explain(monthly).fullScan).toBe(false);
});
