// Random trees of rows over fixtures/teams. The model is the tree itself: it must read back as it was given, or not be stored at all.
import fc from 'fast-check';
import { expect } from 'vitest';
import { ANN, fillTeams } from '../../access/teams.ts';
import { agree, withOutcomes } from './agree.ts';

const DEEPEST = 3;
const text = fc.constantFrom('a', 'é', '東京', '');
const list = (item) => fc.array(item, { maxLength: 2 });

/** An issue may be the duplicate of a new one, which may be so too. */
const issueOf = (depth) =>
  fc.record({
    title: text,
    comments: list(text),
    newLabels: fc.nat(2),
    connect: fc.subarray(['bug', 'fun']),
    original: depth === DEEPEST ? fc.constant(null) : fc.option(issueOf(depth + 1), { freq: 2 }),
  });

/** Each spoils one issue of a tree, and is refused with its code. */
const FAULTS = {
  'a link to no row': ['BROKEN_REFERENCE', ({ labels }) => labels.connect.push('none')],
  'a new link that exists': ['PRIMARY_KEY_CONFLICT', ({ labels }) => labels.create.push({ name: 'bug' })],
  'a child with no text': ['MISSING_VALUE', ({ comments }) => comments.push({})],
};

const run = fc.record({
  teams: fc.array(fc.record({ name: text, issues: list(issueOf(1)) }), { minLength: 1, maxLength: 2 }),
  fault: fc.option(fc.tuple(fc.constantFrom(...Object.keys(FAULTS)), fc.nat()), { freq: 2 }),
  inTransaction: fc.boolean(),
});

/** The rows to insert, and each issue among them. */
function rowsOf(teams) {
  const issues = [];
  function rowOf({ title, comments, newLabels, connect, original }, more) {
    const create = Array.from({ length: newLabels }, (_, index) => ({
      name: `new ${issues.length} ${index}`,
    }));
    const row = {
      title,
      author: ANN,
      comments: comments.map((text) => ({ text })),
      labels: { create, connect: [...connect] },
      ...more,
    };
    issues.push(row);
    row.duplicate = original && rowOf(original, { team_id: 2 });
    return row;
  }
  return {
    rows: teams.map(({ name, issues }) => ({ name, issues: issues.map((each) => rowOf(each)) })),
    issues,
  };
}

const loading = (depth) => ({
  with: { comments: true, labels: true, duplicate: depth === DEEPEST || loading(depth + 1) },
});
const depthOf = (issue) => (issue ? 1 + depthOf(issue.duplicate) : 0);

/** What a given issue and a stored one must have in common. */
const outline = ({ title, comments, labels, duplicate }) => [
  title,
  comments.map(({ text }) => text),
  (labels.create
    ? [...labels.create.map(({ name }) => name), ...labels.connect]
    : labels.map(({ name }) => name)
  ).sort(),
  duplicate && outline(duplicate),
];
const outlines = (teams) => teams.map(({ name, issues }) => [name, issues.map(outline)]);

const FORMS = withOutcomes({
  ...Object.fromEntries(
    ['children', 'new links', 'links to rows', 'the deepest parent'].map((form) => [form, 'ok']),
  ),
  ...Object.fromEntries(Object.entries(FAULTS).map(([form, [code]]) => [form, code])),
  directly: 'ok refused',
  'in a transaction': 'ok refused',
});

export const nestedInsertsAgree = ({ db }, options) =>
  agree({ ...options, forms: FORMS }, run, async ({ teams, fault, inTransaction }, meet) => {
    await fillTeams(db);
    const counts = () =>
      db.batch((b) =>
        ['teams', 'issues', 'comments', 'labels', 'labellings'].map((table) => b[table].count()),
      );
    const before = await counts();
    const { rows, issues } = rowsOf(teams);
    const [code, spoil] = fault && issues.length > 0 ? FAULTS[fault[0]] : [];
    spoil?.(issues[fault[1] % issues.length]);

    const writer = inTransaction ? await db.begin() : db;
    const made = await writer.teams.insertMany(rows, { returning: ['id'] }).catch((error) => error.code);
    if (inTransaction) {
      await db.orders.insert({ price: 1, quantity: 1 });
      await writer.commit();
    }
    meet(`${inTransaction ? 'in a transaction' : 'directly'}: ${code ? 'refused' : 'ok'}`);
    if (code) {
      expect([made, await counts()]).toEqual([code, before]);
      return void meet(`${fault[0]}: ${code}`);
    }

    const stored = await db.teams.select({
      where: { id: { in: made.map(({ id }) => id) } },
      with: { issues: loading(1) },
    });
    expect(outlines(stored)).toEqual(outlines(rows));
    const [comments, created, connected] = [
      ({ comments }) => comments,
      ({ labels }) => labels.create,
      ({ labels }) => labels.connect,
    ].map((part) => issues.flatMap(part).length);
    const added = [rows.length, issues.length, comments, created, created + connected];
    expect(await counts()).toEqual(before.map((count, table) => count + added[table]));
    if (comments > 0) meet('children: ok');
    if (created > 0) meet('new links: ok');
    if (connected > 0) meet('links to rows: ok');
    if (issues.some((issue) => depthOf(issue) === DEEPEST)) meet('the deepest parent: ok');
  });
