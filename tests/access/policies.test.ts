import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { caller } from 'cistern-db';
import { idsOf } from '../support/lists.ts';
import { ANN, BOB, CAT, EVE, fillTeams, installTeams } from './teams.ts';

let db, ann, bob, cat, eve, anonymous;
beforeAll(async () => void ({ db, ann, bob, cat, eve, anonymous } = await installTeams()));
beforeEach(() => fillTeams(db));

const denied = (call, more = {}) => expect(call).rejects.toMatchObject({ code: 'ACCESS_DENIED', ...more });

describe('reading', () => {
  it('adds policies up, and gives the anonymous principal only those that say so', async () => {
    const seen = await Promise.all(
      [ann, cat, eve, anonymous, db].map(async (who) => idsOf(await who.issues.select())),
    );
    expect(seen).toEqual([[1, 2, 3], [3, 4], [3], [3], [1, 2, 3, 4]]);
    await denied(anonymous.comments.select());
  });

  it('treats other rows as absent, in every form of read', async () => {
    expect(await bob.issues.get(4)).toBe(null);
    expect([await bob.issues.count(), await bob.comments.count(), await eve.teams.count()]).toEqual([
      3, 1, 0,
    ]);
    expect(
      await eve.issues.get(3, { columns: ['id'], with: { team: true, comments: true, labels: true } }),
    ).toEqual({ id: 3, team: null, comments: [], labels: [] });
    expect(await eve.issues.exists({ where: { team: { name: 'two' } } })).toBe(false);
    expect(await bob.labels.select({ where: { issues: { some: { id: 3 } } } })).toEqual([]);
    expect(idsOf(await bob.issues.select({ search: 'roof', orderBy: { id: 'asc' } }))).toEqual([1, 3]);
  });

  it('searches only readable rows in a relation filter', async () => {
    const labels = async (who, search) =>
      (await who.labels.select({ where: { issues: { some: { search } } } })).length;
    expect([await labels(bob, 'leak'), await labels(cat, 'leak'), await labels(cat, 'party')]).toEqual([
      1, 0, 1,
    ]);
  });

  it('counts a search', async () => {
    expect(await bob.issues.count({ search: 'roof' })).toBe(2);
    expect(await eve.issues.exists({ search: 'merger' })).toBe(false);
    await eve.secrets.insert({ text: 'my roof' });
    expect(await eve.secrets.aggregate({ search: 'roof', compute: { rows: { count: '*' } } })).toEqual({
      rows: 1,
    });
  });

  it('refuses `caller` in a query', async () => {
    await expect(async () => bob.issues.select({ where: { author: caller } })).rejects.toThrow(
      '@Allow or @Protect',
    );
  });
});

describe('a protected column', () => {
  it('is null where its filter fails', async () => {
    const emails = async (who) => (await who.issues.select()).map((row) => row.reporter_email);
    expect(await emails(ann)).toEqual(['zoe@example.com', 'abe@example.com', null]);
    expect(await emails(bob)).toEqual([null, null, null]);
    expect((await bob.members.select({ orderBy: { role: 'asc' } })).map((row) => row.salary)).toEqual([
      null,
      500,
    ]);
  });

  it('neither matches nor is highlighted where it is hidden', async () => {
    const search = { text: 'ro zo', prefix: true };
    const teams = async (who) => [
      idsOf(await who.teams.select({ where: { issues: { some: { search } } } })),
      idsOf(await who.teams.select({ where: { issues: { none: { search } } } })),
      await who.issues.count({ search }),
      await who.issues.count({ where: { not: { search } } }),
    ];
    expect(await teams(ann)).toEqual([[1], [], 1, 2]);
    expect(await teams(bob)).toEqual([[], [1], 0, 3]);
    expect(await bob.issues.update({ where: { search: 'abe' }, set: { title: 'x' } })).toBe(0);

    const columns = ['title', 'reporter_email'];
    const shown = (who, text) => who.issues.first({ search: text, columns, highlight: columns });
    expect((await shown(ann, search)).reporter_email).toEqual([
      { text: 'zoe', isMatch: true },
      { text: '@example.com', isMatch: false },
    ]);
    expect(await shown(bob, search)).toBeNull();
    expect(await shown(bob, 'leak')).toEqual({
      title: [
        { text: 'leak', isMatch: true },
        { text: ' in roof', isMatch: false },
      ],
      reporter_email: null,
    });
  });

  it('is null in filters, orders, groups, aggregates and searches too', async () => {
    expect(await bob.issues.count({ where: { reporter_email: { startsWith: 'zoe' } } })).toBe(0);
    expect(await bob.issues.count({ where: { reporter_email: null } })).toBe(3);
    expect(idsOf(await bob.issues.select({ orderBy: { reporter_email: 'asc' } }))).toEqual([1, 2, 3]);
    expect(idsOf(await ann.issues.select({ orderBy: { reporter_email: 'asc' } }))).toEqual([3, 2, 1]);
    expect(await bob.members.aggregate({ compute: { paid: { sum: 'salary' } } })).toEqual({ paid: 500 });
    expect(
      await bob.issues.aggregate({ groupBy: ['reporter_email'], compute: { rows: { count: '*' } } }),
    ).toEqual([{ reporter_email: null, rows: 3 }]);
    const found = async (who) => [
      idsOf(await who.issues.select({ search: 'roof zoe' })),
      await who.issues.count({ search: 'roof zoe' }),
    ];
    expect([await found(ann), await found(bob)]).toEqual([
      [[1], 1],
      [[], 0],
    ]);
    expect(
      await bob.issues.update({ where: { reporter_email: 'abe@example.com' }, set: { title: 'x' } }),
    ).toBe(0);
  });

  it('leads nowhere as a foreign key', async () => {
    const linked = async (who) =>
      (await who.issues.select({ where: { team_id: 1 }, with: { duplicate: true, duplicates: true } })).map(
        (row) => [row.duplicate?.id, idsOf(row.duplicates)],
      );
    expect(await linked(ann)).toEqual([
      [undefined, [2]],
      [1, []],
    ]);
    expect(await linked(bob)).toEqual([
      [undefined, []],
      [undefined, []],
    ]);
    expect(await bob.issues.count({ where: { duplicate: { id: 1 } } })).toBe(0);
  });

  it('stays out of cursors, and pages all the same', async () => {
    const ids = [];
    for (let after, isFirst = true; isFirst || after; isFirst = false) {
      const page = await bob.issues.page({
        orderBy: { reporter_email: 'desc' },
        with: { team: true },
        limit: 1,
        after,
      });
      ids.push(...idsOf(page.rows));
      after = page.next ?? undefined;
      expect(Buffer.from(after ?? '', 'hex').toString()).not.toContain('example');
    }
    expect(ids).toEqual([3, 2, 1]);
  });

  it('is null in the rows that a write gives back', async () => {
    const hidden = { reporter_email: null };
    expect(
      await bob.issues.insert({ team_id: 1, author: BOB, title: 'new', reporter_email: 'x' }),
    ).toMatchObject(hidden);
    expect(await bob.issues.update({ where: { id: 2 }, set: { title: 'x' }, returning: true })).toMatchObject(
      [hidden],
    );
    expect(await bob.issues.delete({ where: { id: 2 }, returning: true })).toMatchObject([hidden]);
  });

  it('takes a value only where its filter holds, or from a grant', async () => {
    const row = { team_id: 1, title: 'new' };
    await denied(ann.issues.insert({ ...row, author: ANN, is_featured: false }), { column: 'is_featured' });
    await denied(
      bob.issues.insertMany([
        { ...row, author: BOB },
        { ...row, author: BOB, priority: 1 },
      ]),
      { column: 'priority', row: 1 },
    );
    await denied(bob.issues.update({ where: { id: 2 }, increment: { priority: 1 } }), {
      column: 'priority',
    });
    await denied(bob.issues.upsert({ ...row, id: 2, author: BOB, priority: 1 }), { column: 'priority' });
    expect(await bob.issues.upsert({ ...row, id: 2, author: BOB })).toMatchObject({
      title: 'new',
      priority: 0,
    });
    expect(await ann.issues.update({ where: { id: 2 }, set: { priority: 3 } })).toBe(1);
    expect(await db.issues.update({ where: { id: 2 }, set: { is_featured: true } })).toBe(1);
  });

  it('cannot be probed by arithmetic, or uncovered by moving its row', async () => {
    await denied(bob.issues.update({ where: { id: 2 }, decrement: { duplicate_id: 5 } }), {
      column: 'duplicate_id',
    });
    await db.members.insert({ team_id: 2, user: BOB, role: 'admin' });
    await denied(bob.issues.update({ where: { id: 2 }, set: { team_id: 2 } }), { column: 'reporter_email' });
    await db.members.update({ where: { team_id: 2, user: BOB }, set: { role: 'member' } });
    expect(await bob.issues.update({ where: { id: 2 }, set: { team_id: 2 } })).toBe(1);
  });
});

describe('writing', () => {
  it('judges an insert on the new row', async () => {
    await denied(bob.issues.insert({ team_id: 2, author: BOB, title: 'x' }));
    await denied(bob.issues.insert({ team_id: 1, author: ANN, title: 'x' }));
    await denied(bob.issues.insert({ team_id: 99, author: BOB, title: 'x' }));
    await denied(eve.comments.insert({ issue_id: 3, text: 'x' }));
    expect(await bob.comments.insert({ issue_id: 2, text: 'x' })).toMatchObject({ author: BOB });
  });

  it('does not let a new row permit itself', async () => {
    await denied(eve.members.insert({ team_id: 1, user: EVE, role: 'admin' }));
    const { id: team_id } = await eve.teams.insert({ name: 'mine' });
    const rows = [
      { team_id, user: EVE, role: 'admin' },
      { team_id, user: BOB, role: 'member' },
    ];
    expect(await eve.members.insertMany(rows, { returning: true })).toHaveLength(2);
  });

  it('judges an update on the row before and after', async () => {
    expect(await bob.issues.update({ where: { team_id: 1 }, set: { title: 'x' } })).toBe(1);
    await denied(bob.issues.update({ where: { id: 2 }, set: { team_id: 2 } }));
    await denied(bob.issues.update({ where: { id: 2 }, set: { author: ANN } }));
    await denied(bob.issues.upsert({ id: 2, team_id: 2, author: BOB, title: 'x' }));
    await expect(bob.issues.upsert({ id: 4, team_id: 1, author: BOB, title: 'x' })).rejects.toMatchObject({
      code: 'PRIMARY_KEY_CONFLICT',
    });
    expect(await bob.members.update({ where: { user: BOB }, set: { role: 'admin' } })).toBe(0);
  });

  it('judges all the rows of an update before it changes any', async () => {
    await db.members.update({ where: { team_id: 1 }, set: { role: 'admin' } });
    for (const who of [ann, bob]) {
      const tx = await who.begin();
      expect(await tx.members.update({ where: { team_id: 1 }, set: { role: 'member' } })).toBe(2);
      await tx.rollback();
    }
  });

  it('judges links', async () => {
    expect(await bob.issues.connect('labels', { where: { id: 2 }, related: { name: 'bug' } })).toBe(1);
    await denied(bob.issues.connect('labels', { where: { id: 3 }, related: { name: 'bug' } }));
    expect(await bob.issues.disconnect('labels', { where: { id: { in: [1, 2, 3] } }, related: 'all' })).toBe(
      2,
    );
  });

  it('cascades by the rights that the caller had before the delete', async () => {
    expect(await bob.teams.delete({ where: { id: 1 } })).toBe(0);
    await ann.teams.delete({ where: { id: 1 } });
    expect([idsOf(await db.issues.select()), await db.members.count()]).toEqual([[3, 4], 1]);
  });

  it('judges again at a commit', async () => {
    const tx = await bob.begin();
    await tx.issues.insert({ team_id: 1, author: BOB, title: 'late' });
    await ann.members.delete({ where: { user: BOB } });
    await expect(tx.commit()).rejects.toMatchObject({ code: 'CONFLICT' });
    expect(await db.issues.count()).toBe(4);
  });

  it('keeps an owner to rowsPerOwner', async () => {
    const teams = (length) => Array.from({ length }, () => ({ name: 'more' }));
    await expect(cat.teams.insertMany(teams(20))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    await cat.teams.insertMany(teams(19));
    await expect(cat.teams.insertMany(teams(1))).rejects.toThrow('at most 20 rows of teams');
    await db.teams.insert({ founder: CAT, name: 'granted' });
    expect(await cat.teams.count()).toBe(21);
  });
});
