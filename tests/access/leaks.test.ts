// Ways in which a caller could learn of hidden data, or harm other callers.
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { testPrincipal } from 'cistern-db/testing';
import { codeOf } from '../support/failures.ts';
import { idsOf } from '../support/lists.ts';
import { ANN, BOB, CAT, fillTeams, installTeams } from './teams.ts';

let db, as, ann, bob, eve, anonymous;
beforeAll(async () => void ({ db, as, ann, bob, eve, anonymous } = await installTeams()));
beforeEach(() => fillTeams(db));

async function withOnly(right) {
  const principal = testPrincipal(right);
  await db.acl.grant(principal, [{ table: 'secrets', right }]);
  return [as(principal), principal];
}

describe('hidden data', () => {
  it('does not decide whether a bad cursor is noticed', async () => {
    const { next: after } = await db.labels.page({ limit: 1 });
    for (const id of [4, 99])
      expect(await codeOf(eve.issues.page({ where: { team_id: 2, id: { in: [id] } }, after }))).toBe(
        'INVALID_QUERY',
      );
  });

  it('meets no condition that can fail', async () => {
    await db.sql.execute`UPDATE issues SET details = '{broken' WHERE id = 4`;
    const where = { team_id: 2, details: { hasKey: 'a' } };
    expect(await codeOf(db.issues.count({ where }))).toBe('INVALID_VALUE');
    expect(await eve.issues.select({ where })).toEqual([]);
    expect(await eve.issues.count({ where })).toBe(0);
    expect(await eve.issues.delete({ where })).toBe(0);
    expect(
      await eve.issues.aggregate({
        groupBy: ['details'],
        compute: { rows: { count: '*' } },
        having: { details: { hasKey: 'a' } },
      }),
    ).toEqual([]);
  });

  it('nor when the filter claims that the row is in a team of the caller', async () => {
    await db.sql.execute`UPDATE issues SET details = '{broken' WHERE id = 4`;
    for (const claim of [{ team_id: 1 }, { not: { is_public: { ne: true } } }]) {
      const where = { and: [{ id: 4 }, { details: { hasKey: 'a' } }, claim] };
      expect(await ann.issues.select({ where })).toEqual([]);
      expect(await ann.issues.count({ where })).toBe(0);
      expect(await ann.issues.delete({ where })).toBe(0);
      expect(await ann.labels.count({ where: { issues: { some: where } } })).toBe(0);
    }
  });

  it('has no part in the rank of a search', async () => {
    await eve.secrets.insertMany([{ text: 'word word pad' }, { text: 'word pad pad' }]);
    const order = async () => (await eve.secrets.select({ search: 'word pad' })).map((row) => row.text);
    const before = await order();
    for (const text of ['word', 'pad']) {
      await ann.secrets.delete({ all: true });
      await ann.secrets.insertMany(Array.from({ length: 5 }, () => ({ text })));
      expect(await order()).toEqual(before);
    }
  });

  it('cannot be taken over by a caller who may only update', async () => {
    const { id } = await ann.secrets.insert({ text: 'mine' });
    const [updater, owner] = await withOnly('update');
    expect(await codeOf(updater.secrets.update({ all: true, set: { owner } }))).toBe('ACCESS_DENIED');
    expect(await codeOf(updater.secrets.upsert({ id, owner, text: 'x' }, { returning: false }))).toBe(
      'ACCESS_DENIED',
    );
    expect(await updater.secrets.update({ where: { id }, set: { text: 'edited' } })).toBe(1);
  });

  it('is not given back to a caller who may only insert', async () => {
    const [inserter] = await withOnly('insert');
    expect(await codeOf(inserter.secrets.insert({ owner: ANN, text: 'gift' }))).toBe('ACCESS_DENIED');
    await inserter.secrets.insert({ owner: ANN, text: 'gift' }, { returning: false });
    expect(await ann.secrets.count()).toBe(1);
  });

  it('does not conflict with a transaction', async () => {
    const tx = await bob.begin();
    await tx.issues.update({ where: { id: 2 }, set: { title: 'edited' } });
    await db.issues.update({ where: { id: 2 }, set: { reporter_email: 'other@example.com' } });
    await tx.commit();
    expect(await db.issues.get(2)).toMatchObject({ title: 'edited', reporter_email: 'other@example.com' });
  });

  it('nor does the order that it gives an index', async () => {
    await db.members.insert({ team_id: 1, user: CAT, role: 'member', salary: 700 });
    await db.acl.grant(BOB, [
      { table: 'members', right: 'update' },
      { table: 'members', right: 'delete' },
    ]);
    const where = { team_id: 1 };
    const writes = [
      (tx) => tx.members.update({ where, set: { role: 'member' } }),
      (tx) => tx.members.delete({ where, returning: true }),
    ];
    await db.members.update({ where, set: { role: 'member' } });
    for (const [index, write] of writes.entries()) {
      const tx = await bob.begin();
      await write(tx);
      await db.members.update({ where: { team_id: 1, user: CAT }, set: { salary: [1000, 1][index] } });
      expect(await codeOf(tx.commit())).toBe('no error');
    }
    await db.acl.remove(BOB);
  });
});

describe('related values', () => {
  /** Every page of one row, with its cursor. */
  async function pagesOf(table, options) {
    const pages = [await table.page({ ...options, limit: 1 })];
    while (pages.at(-1).next !== null)
      pages.push(await table.page({ ...options, limit: 1, after: pages.at(-1).next }));
    return pages;
  }

  it('take a hidden row as absent, and a masked column as NULL', async () => {
    const last = { order: 'desc', nulls: 'last' };
    const byTeam = { orderBy: { team: { name: last } } };
    expect(idsOf(await db.issues.select(byTeam))).toEqual([4, 3, 2, 1]);
    expect(idsOf(await bob.issues.select(byTeam))).toEqual([2, 1, 3]);
    const byOriginal = { orderBy: { duplicate: { title: last } } };
    expect(idsOf(await ann.issues.select(byOriginal))).toEqual([2, 3, 1]);
    expect(idsOf(await bob.issues.select(byOriginal))).toEqual([3, 2, 1]);

    const payroll = { columns: ['id'], compute: { pay: { sum: 'members.salary' } } };
    expect(await ann.teams.select(payroll)).toEqual([{ id: 1, pay: 1400 }]);
    expect(await bob.teams.select(payroll)).toEqual([{ id: 1, pay: 500 }]);
    const copies = { columns: ['id'], compute: { copies: { count: 'duplicates' } } };
    expect([(await ann.issues.get(1, copies)).copies, (await bob.issues.get(1, copies)).copies]).toEqual([
      1, 0,
    ]);
    const uses = async (who) =>
      (await who.labels.select({ compute: { uses: { count: 'issues' } } })).map(({ uses }) => uses);
    expect([await uses(db), await uses(bob), await uses(eve)]).toEqual([
      [1, 1],
      [1, 0],
      [0, 0],
    ]);
  });

  it('are the same, cursors included, whatever the hidden data is', async () => {
    await db.comments.insert({ id: 3, issue_id: 2, author: ANN, text: 'oil it' });
    const ask = async () => [
      await pagesOf(bob.issues, {
        columns: ['id'],
        orderBy: [{ team: { name: 'asc' } }, { duplicate: { id: 'asc' } }],
      }),
      await pagesOf(bob.comments, { orderBy: { issue: { reporter_email: 'asc' } } }),
      await pagesOf(bob.issues, {
        columns: ['id'],
        compute: { said: { max: 'comments.text' }, copies: { count: 'duplicates' } },
        orderBy: { said: 'desc', copies: 'asc' },
      }),
      await pagesOf(bob.labels, {
        compute: {
          mail: { min: 'issues.reporter_email' },
          odd: { count: 'issues', where: { details: { hasKey: 'a' } } },
        },
        orderBy: { mail: 'asc', odd: 'asc' },
      }),
    ];
    const before = await ask();
    await db.batch((b) => [
      b.teams.update({ where: { id: 2 }, set: { name: 'a' } }),
      b.issues.update({ where: { id: 1 }, set: { reporter_email: 'a@example.com', duplicate_id: 2 } }),
      b.issues.update({ where: { id: 2 }, set: { duplicate_id: null } }),
      b.comments.update({ where: { id: 2 }, set: { text: 'zzz' } }),
      b.labellings.insert({ issue_id: 4, label: 'bug' }),
      b.sql.execute`UPDATE issues SET details = '{broken' WHERE id IN (3, 4)`,
    ]);
    expect(await ask()).toEqual(before);
  });

  it('meet no condition that can fail by way of a hidden parent or a masked key', async () => {
    await db.sql.execute`UPDATE issues SET details = '{broken' WHERE id IN (2, 3)`;
    const where = { details: { hasKey: 'a' } };
    const copies = { columns: ['id'], compute: { odd: { count: 'duplicates', where } } };
    expect(await codeOf(ann.issues.get(1, copies))).toBe('INVALID_VALUE');
    expect(await bob.issues.get(1, copies)).toEqual({ id: 1, odd: 0 });

    const teams = { compute: { odd: { count: 'issues', where } }, orderBy: { odd: 'asc' } };
    expect(await codeOf(db.teams.select({ ...teams, where: { id: 2 } }))).toBe('INVALID_VALUE');
    expect(await eve.teams.select({ ...teams, where: { id: 2 } })).toEqual([]);
  });

  it('do not decide whether a bad cursor is noticed', async () => {
    const { next: after } = await db.labels.page({ limit: 1 });
    for (const orderBy of [{ size: 'asc' }, { team: { name: 'asc' } }]) {
      const options = { compute: { size: { count: 'comments' } }, orderBy, after };
      for (const id of [4, 99])
        expect(await codeOf(eve.issues.page({ ...options, where: { id } }))).toBe('INVALID_QUERY');
    }
  });

  it('need the right to read the related table', async () => {
    expect(await codeOf(anonymous.issues.select({ orderBy: { team: { name: 'asc' } } }))).toBe(
      await codeOf(anonymous.issues.select({ with: { team: true } })),
    );
    expect(await codeOf(anonymous.issues.select({ compute: { size: { count: 'comments' } } }))).not.toBe(
      'no error',
    );
  });

  it('go with a search', async () => {
    const options = { search: 'roof', columns: ['id'], compute: { said: { count: 'comments' } }, limit: 5 };
    const expected = [
      { id: 1, said: 1 },
      { id: 3, said: 0 },
    ];
    for (const orderBy of [{ said: 'desc' }, { team: { name: 'desc' } }])
      expect(await bob.issues.select({ ...options, orderBy })).toEqual(expected);
    expect(await bob.issues.select(options)).toEqual(expect.arrayContaining(expected));
    const marked = { ...options, columns: ['title'], highlight: ['title'], orderBy: { said: 'asc' } };
    expect((await bob.issues.select(marked))[0]).toEqual({
      title: [
        { text: 'roof', isMatch: true },
        { text: ' party', isMatch: false },
      ],
      said: 0,
    });
  });
});

describe('no write stores a row that cannot be read', () => {
  it('by a computed column', async () => {
    const refusal = { code: 'INVALID_VALUE', column: 'total' };
    for (const who of [eve, db]) {
      await expect(who.orders.insertMany([{ price: 100_000, quantity: 100_000 }])).rejects.toMatchObject(
        refusal,
      );
      expect(await who.orders.insertMany([{ price: 100_000, quantity: 1 }])).toBe(1);
      await expect(who.orders.update({ all: true, set: { quantity: 100_000 } })).rejects.toMatchObject(
        refusal,
      );
    }
    expect(await db.orders.select()).toHaveLength(2);
  });

  it('or by growing past a reply', async () => {
    const { id } = await eve.secrets.insert({ text: '' });
    await eve.secrets.update({ where: { id }, set: { more: 'x'.repeat(1_800_000) } });
    expect(await codeOf(eve.secrets.update({ where: { id }, set: { text: ' '.repeat(200_000) } }))).toBe(
      'LIMIT_EXCEEDED',
    );
  });
});

describe('a key counter', () => {
  const order = { price: 1, quantity: 1 };
  const orders = (length) => Array.from({ length }, () => order);

  it.each([
    [
      'a refused insert',
      (tx) => codeOf(tx.orders.insertMany([...orders(3000), { price: 100_000, quantity: 100_000 }])),
    ],
    ['an insert that is rolled back', (tx) => tx.orders.insertMany(orders(3000))],
  ])("is not moved far by a stranger's transaction with %s", async (_, work) => {
    const tx = await eve.begin();
    await work(tx);
    expect((await bob.orders.insert(order)).id).toBeLessThanOrEqual(65);
    await tx.rollback();
  });

  it('is not moved far by chosen keys', async () => {
    expect(await codeOf(eve.orders.insert({ ...order, id: 32_767 }))).toBe('ACCESS_DENIED');
    await eve.orders.insertMany([1023, 1024].map((id) => ({ ...order, id })));
    expect(await codeOf(eve.orders.insert({ ...order, id: 1026 }))).toBe('ACCESS_DENIED');
    expect(await codeOf(eve.orders.update({ where: { id: 1024 }, set: { id: 2000 } }))).toBe('ACCESS_DENIED');
  });

  it('says how to reset it when it is used up, and an operator can', async () => {
    await db.orders.insert({ ...order, id: 65_535 });
    await db.orders.delete({ all: true });
    const tx = await db.begin();
    const errors = [];
    for (const call of [
      () => db.orders.insert(order),
      () => db.orders.insertMany([order]),
      () => tx.orders.insert(order),
    ])
      errors.push(await call().catch((error) => error.message));
    await tx.rollback();
    const [reset] = /UPDATE .*/.exec(errors[0]);
    expect(errors).toEqual(errors.map(() => expect.stringContaining(reset)));
    await db.sql.execute({ text: reset });
    expect((await db.orders.insert(order)).id).toBe(1);
  });
});
