// GraphQL's parser and checker against graphql-js, and the reader of variables against JSON.parse.
import assert from 'node:assert/strict';
import { parse as referenceParse, validate } from 'graphql';
import { answer } from '../../packages/canister/src/graphql/answer.ts';
import { parseInSteps } from '../../packages/canister/src/graphql/json-in-steps.ts';
import { parse } from '../../packages/canister/src/graphql/language/parse.ts';
import { buildSchema } from '../../packages/canister/src/graphql/schema/build-schema.ts';
import { openNodeEngine } from '../../packages/node-engine/src/open-node-engine.ts';
import { schema } from '../fixtures/graphql/schema.ts';
import { judgeSchema } from '../graphql/plain-data.ts';
import { randomRequest } from '../graphql/random-documents.ts';
import { openWith } from './database.ts';
import { endingOf, fuzzer, orAnyRefusal, orRefused, REFUSED } from './fuzzer.ts';
import { damagedJson, damagedTexts } from './inputs.ts';
import { JSON_PIECES, JSON_SAMPLES } from './value-text.ts';

const DOCUMENTS = [
  '{ a: b(c: [1, -2.5e3, $v, null, E, {d: true}]) { e } }',
  'query Q($a: [Int!]! = [1] @d, $b: T) @e(f: 0) { ...F ... on T { a } ... @g { b } }',
  'fragment F on T @d { a # note\n b } mutation { c }',
  '{ a(s: "x\\n\\u00e9\\u{1F600}\\ud83d\\ude00\\"", t: "") }',
  '{ a(s: """\n    one\r\n      \\""" two\n\n  """) }',
  '"about" subscription S("it" $a: T) { a }',
];
const PIECES = [
  ...'{}()[]:!$@=#,.-+eE01a_&|',
  '...',
  '"""',
  '\\"""',
  '\\u',
  '\\u{',
  'd800',
  ' on ',
  'null',
  'query ',
];

// Both trees are brought to one form, of nested lists.
const ours = {
  value: ({ kind, text, items, entries }) =>
    items?.map(ours.value) ?? (entries ? { of: ours.entries(entries) } : `${kind} ${text}`),
  entries: (entries = []) => entries.map(({ name, value }) => [name, ours.value(value)]),
  type: (type) => (type.of ? [type.wrapper, ours.type(type.of)] : type),
  node: ({ kind, key, name, on, type, fallback, args, directives = [], variables = [], selections }) => [
    [kind, key, name, on, type && ours.type(type), fallback && ours.value(fallback), ours.entries(args)],
    ...[directives, variables, selections ?? []].map((nodes) => nodes.map(ours.node)),
  ],
};

const KINDS = {
  Field: 'Field',
  FragmentSpread: 'Spread',
  InlineFragment: 'Fragment',
  FragmentDefinition: 'Fragment',
};
const theirs = {
  value: ({ kind, name, value = name?.value ?? null, values, fields }) =>
    values?.map(theirs.value) ??
    (fields ? { of: theirs.entries(fields) } : `${kind.replace('Value', '')} ${value}`),
  entries: (entries = []) => entries.map(({ name, value }) => [name.value, theirs.value(value)]),
  type: ({ kind, type, name }) =>
    type ? [kind === 'ListType' ? 'LIST' : 'NON_NULL', theirs.type(type)] : name.value,
  node: (node) => [
    [
      node.operation ?? KINDS[node.kind],
      node.kind === 'Field' ? (node.alias ?? node.name).value : undefined,
      (node.variable ?? node).name?.value,
      node.typeCondition?.name.value,
      node.type && theirs.type(node.type),
      node.defaultValue && theirs.value(node.defaultValue),
      theirs.entries(node.arguments),
    ],
    ...[node.directives, node.variableDefinitions, node.selectionSet?.selections].map((nodes = []) =>
      nodes.map(theirs.node),
    ),
  ],
};

function referenceTree(text) {
  const { definitions } = referenceParse(text, { noLocation: true });
  const groups = ['OperationDefinition', 'FragmentDefinition'].map((kind) =>
    definitions.filter((node) => node.kind === kind),
  );
  const nodes = groups.flat();
  return nodes.length === definitions.length ? JSON.stringify(nodes.map(theirs.node)) : REFUSED;
}

export const syntax = fuzzer((random) => ({
  next: damagedTexts(random, DOCUMENTS, PIECES),
  judge(text) {
    const parsed = orRefused(() => parse(text), 'MALFORMED_MESSAGE');
    const tree =
      parsed === REFUSED
        ? parsed
        : JSON.stringify([...parsed.operations, ...parsed.fragments].map(ours.node));
    assert.equal(
      tree,
      orAnyRefusal(() => referenceTree(text)),
    );
    return endingOf(tree);
  },
}));

/** Whole requests get a response, and only a valid document runs. tests/graphql/agreement.ts compares the rows. */
export const requests = fuzzer((random) => {
  const { database, caller } = openWith(schema);
  const served = buildSchema([...schema.tables.values()].filter(({ name }) => name !== 'secrets'));
  const [document, json] = [
    damagedTexts(random, DOCUMENTS, PIECES),
    damagedTexts(random, JSON_SAMPLES, JSON_PIECES),
  ];
  let request;
  return {
    next() {
      if (!request || random.chance(0.3)) request = randomRequest(random);
      const { text, variables, operationName } = request;
      const sent = JSON.stringify(variables);
      return random.pick([
        () => ({ document: text, variables: sent, operationName }),
        () => ({ document: document(text), variables: sent, operationName }),
        () => ({ document: text, variables: json(sent), operationName }),
        () => ({
          document: text,
          variables: JSON.stringify(damagedJson(random, variables)) ?? '',
          operationName,
        }),
      ])();
    },
    judge(sent) {
      const { outcome, body } = answer(sent, { schema: served, database, caller, mayWrite: true });
      const { errors } = JSON.parse(Buffer.from(body).toString());
      assert.equal(errors === undefined, outcome === 'answered');
      assert.notEqual(errors?.[0].extensions.code, 'INTERNAL');
      if (outcome === 'answered') assert.deepEqual(validate(judgeSchema, referenceParse(sent.document)), []);
      return outcome === 'answered' ? 'accepted' : 'refused';
    },
  };
});

/** As in a canister, SQLite takes the spaces out of what is sound JSON before it is parsed in steps. */
export const variables = fuzzer((random) => {
  const { sql } = openNodeEngine();
  const damaged = damagedTexts(random, JSON_SAMPLES, JSON_PIECES);
  return {
    next() {
      let text;
      do text = `{"v":${damaged()}}`;
      while (orAnyRefusal(() => JSON.parse(text)) === REFUSED);
      return text;
    },
    judge(text) {
      const [[compact]] = sql.query('SELECT json(?)', [text]);
      assert.equal(JSON.stringify(parseInSteps(compact, () => undefined)), JSON.stringify(JSON.parse(text)));
      return 'accepted';
    },
  };
});
