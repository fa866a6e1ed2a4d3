import { z } from 'zod';
import * as cistern from 'cistern-db';
import { b } from './requests.ts';

const { Column, defineSchema, Table, Validate } = cistern;

const TEXTS = [
  'Grüße, 世界 2!',
  'été_2',
  'Été',
  'https://bücher.example/ä',
  'a@b.ch',
  '\u00a0😀\ufeff',
  '\ud83d',
];
const VALIDATORS = ['camelCase', 'email', 'kebabCase', 'snakeCase', 'url', 'maxLength'];
const SANITIZERS = ['collapseWhitespace', 'lowerCase', 'slug', 'trim', 'upperCase', 'urlEncode'];
const DATES = [
  '2024-02-29',
  '2023-02-29',
  '2024-04-31',
  '2024-13-01',
  '2024-00-10',
  '0000-01-01',
  '2024-01-00',
];

function attempt(action) {
  try {
    return action();
  } catch {
    return 'refused';
  }
}

function rulesOf(validator) {
  @Table('t')
  class T {
    @Validate(validator) @Column.text({ primaryKey: true }) id;
  }
  return defineSchema({ T })
    .tables.get('t')
    .columns[0].validators.map(({ name }) => name);
}

/** The results of all that leans on the JavaScript engine: Unicode, dates, and telling kinds of object apart. */
export function probe() {
  const rules = [...VALIDATORS.map((name) => cistern[name](3)), ...SANITIZERS.map((name) => cistern[name])];
  return {
    rules: rules.map(({ rules: [rule] }) => TEXTS.map((text) => attempt(() => rule.apply(text)))),
    texts: TEXTS.map((text) => attempt(() => b.samples.insert({ text }).writes)),
    dates: DATES.map((date) => attempt(() => b.samples.insert({ date }).writes)),
    json: [{ a: [1] }, { a: new Date(0) }].map((json) => attempt(() => b.samples.insert({ json }).writes)),
    declared: [z.email(), z.email().max(9), async () => true].map((rule) => attempt(() => rulesOf(rule))),
  };
}
