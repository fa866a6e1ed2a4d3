// A plain model of search, over the issues of fixtures/teams: whole words and prefixes, marked matches, and relations.
import fc from 'fast-check';
import { expect } from 'vitest';
import { ANN } from '../../access/teams.ts';
import { bracketed } from '../../search/support.ts';
import { idsOf } from '../../support/lists.ts';
import { agree } from './agree.ts';

/** Each spelling, and the word that a search takes it for. */
const WORDS = {
  ...{ sta: 'sta', STAB: 'stab', Stable: 'stable', unstable: 'unstable', OR: 'or' },
  ...{ Straße: 'strasse', strass: 'strass', Café: 'cafe', 'cafe\u0301': 'cafe', CAF: 'caf' },
};
const word = fc.constantFrom(...Object.keys(WORDS));
/** A text is a list of words, each with what follows it. */
const text = fc.array(fc.tuple(word, fc.constantFrom(' ', ', ', '🥳', ' <&> ', '"*')), { maxLength: 4 });
const written = (words) => words?.flat().join('') ?? null;

const LABELS = ['bug', 'fun'];
const issues = fc
  .array(
    fc.record({
      team_id: fc.constantFrom(1, 1, 2),
      title: text,
      reporter_email: fc.option(text, { freq: 3 }),
      labels: fc.subarray(LABELS),
    }),
    { minLength: 2, maxLength: 6 },
  )
  .map((rows) => rows.map((row, index) => ({ ...row, id: index + 1 })));

const sought = fc.record({
  terms: fc
    .constantFrom(0, 1, 1, 1, 1, 2, 2)
    .chain((length) => fc.array(word, { minLength: length, maxLength: length })),
  prefix: fc.boolean(),
});

const fill = (b, rows) => [
  b.issues.delete({ all: true }),
  b.issues.insertMany(
    rows.map(({ title, reporter_email, labels, ...row }) => ({
      ...row,
      author: ANN,
      title: written(title),
      reporter_email: written(reporter_email),
      labels: { connect: labels },
      comments: [{ id: row.id, text: '' }],
    })),
  ),
];

/** Bob is a member of team 1 alone, and may read no reporter's email. */
const seenByBob = (rows) =>
  rows.filter(({ team_id }) => team_id === 1).map((row) => ({ ...row, reporter_email: null }));

const marksOf = (rows) =>
  rows.map(({ id, title, reporter_email }) => [id, bracketed(title), bracketed(reporter_email)]);

const QUANTIFIERS = {
  some: (verdicts) => verdicts.includes(true),
  every: (verdicts) => !verdicts.includes(false),
  none: (verdicts) => !verdicts.includes(true),
};

function modelOf({ terms, prefix }) {
  const fits = (spelling, term) =>
    prefix ? WORDS[spelling].startsWith(WORDS[term]) : WORDS[spelling] === WORDS[term];
  const wordsOf = (row) => [...row.title, ...(row.reporter_email ?? [])].map(([spelling]) => spelling);
  const marked = (words) =>
    written(
      words?.map(([spelling, after]) => [
        terms.some((term) => fits(spelling, term)) ? `[${spelling}]` : spelling,
        after,
      ]),
    );
  return {
    isFound: (row) =>
      terms.length > 0 && terms.every((term) => wordsOf(row).some((spelling) => fits(spelling, term))),
    marks: (row) => [row.id, marked(row.title), marked(row.reporter_email)],
  };
}

const FORMS = [
  ...[
    'found by a prefix alone',
    'found by a whole word',
    'missed without a prefix',
    'found by two words',
    'no words',
  ],
  ...['found by a word of a protected column', 'missed, as that word is hidden', 'marked in two columns'],
  ...Object.keys(QUANTIFIERS).flatMap((quantifier) => [`${quantifier}: true`, `${quantifier}: false`]),
  'a delete is refused',
  'a delete finds rows',
];

export const searchesAgree = ({ db, bob }, options) =>
  agree(
    { ...options, forms: FORMS },
    fc.tuple(issues, sought, fc.boolean()),
    async ([all, wanted, isBob], meet) => {
      await db.batch((b) => fill(b, all));
      const [reader, rows, teams] = isBob ? [bob, seenByBob(all), [1]] : [db, all, [1, 2]];
      const { terms, prefix } = wanted;
      const { isFound, marks } = modelOf(wanted);
      const search = { text: terms.join(' -'), prefix };
      const found = rows.filter(isFound);
      const ofTeam = (id, from = rows) => from.filter(({ team_id }) => team_id === id);
      const labelled = (name) => rows.filter(({ labels }) => labels.includes(name));

      const columns = ['id', 'title', 'reporter_email'];
      const marking = { search, columns, highlight: columns.slice(1) };
      const ranked = await reader.issues.select(marking);
      expect(marksOf(ranked).sort(([a], [b]) => a - b)).toEqual(found.map(marks));

      const loaded = await reader.teams.select({
        with: { issues: { ...marking, orderBy: { id: 'desc' } } },
        compute: { missed: { count: 'issues', where: { not: { search } } } },
      });
      expect(loaded.map(({ issues, missed }) => [marksOf(issues), missed])).toEqual(
        teams.map((id) => [
          ofTeam(id, found).map(marks).reverse(),
          ofTeam(id).length - ofTeam(id, found).length,
        ]),
      );

      const labels = await reader.labels.select({
        compute: { hits: { count: 'issues', where: { search } } },
      });
      expect(labels).toEqual(LABELS.map((name) => ({ name, hits: labelled(name).filter(isFound).length })));
      const comments = await reader.comments.select({ where: { issue: { search } }, orderBy: { id: 'asc' } });
      expect(idsOf(comments)).toEqual(idsOf(found));

      for (const [quantifier, holds] of Object.entries(QUANTIFIERS)) {
        const where = { issues: { [quantifier]: { search } } };
        const passes = (related) => holds(related.map(isFound));
        expect(idsOf(await reader.teams.select({ where }))).toEqual(teams.filter((id) => passes(ofTeam(id))));
        expect((await reader.labels.select({ where })).map(({ name }) => name)).toEqual(
          LABELS.filter((name) => passes(labelled(name))),
        );
        if (ofTeam(1).length > 0 && terms.length > 0) meet(`${quantifier}: ${passes(ofTeam(1))}`);
      }

      // With no words, this would reach every row.
      const deleted = await db.issues
        .delete({ where: { not: { search } }, returning: ['id'] })
        .catch(({ code }) => code);
      const missed = all.filter((row) => !isFound(row));
      if (terms.length === 0) expect(deleted).toBe('INVALID_QUERY');
      else expect(idsOf(deleted).sort()).toEqual(idsOf(missed));

      const otherWay = modelOf({ terms, prefix: !prefix });
      const forms = {
        'found by a prefix alone': prefix && found.some((row) => !otherWay.isFound(row)),
        'found by a whole word': !prefix && found.length > 0,
        'missed without a prefix': !prefix && rows.some((row) => !isFound(row) && otherWay.isFound(row)),
        'found by two words': terms.length === 2 && found.length > 0,
        'no words': terms.length === 0,
        'found by a word of a protected column': found.some(
          (row) => !isFound({ ...row, reporter_email: null }),
        ),
        'missed, as that word is hidden': isBob && ofTeam(1, all).filter(isFound).length > found.length,
        'marked in two columns': found.some((row) =>
          marks(row)
            .slice(1)
            .every((each) => each?.includes('[')),
        ),
        'a delete is refused': terms.length === 0,
        'a delete finds rows': terms.length > 0 && missed.length > 0 && missed.length < all.length,
      };
      for (const [form, isMet] of Object.entries(forms)) if (isMet) meet(form);
    },
  );
