// Users, posts and tags in arrays, which graphql-js runs documents over.
import { buildSchema, executeSync, getNamedType, isObjectType, parse, validate } from 'graphql';
import { SDL, userId } from './support.ts';

export const judgeSchema = buildSchema(SDL);

export const WORDS = ['', 'ash', 'Ash', 'ash tree', 'elm', 'oak "old"', 'é\\n'];

export function plainData(random) {
  const orNull = (value) => (random.chance(0.25) ? null : value);
  // Names sort as ids do, since a range on an indexed column gives its rows in that column's order.
  const User = [1, 2, 3, 4, 5].map((n) => ({
    id: userId(n),
    username: `user${n}`,
    age: orNull(random.below(4)),
    role: random.pick(['ADMIN', 'GUEST']),
  }));
  const BlogPost = Array.from({ length: 12 }, (_, index) => ({
    id: index + 1,
    title: random.pick(WORDS),
    score: orNull(random.below(8) / 2),
    live: random.chance(0.5),
    author_id: orNull(random.pick(User).id),
  }));
  const Tag = ['ash', 'elm', 'oak'].map((name) => ({ name }));
  const Tagging = BlogPost.flatMap(({ id }) =>
    Tag.filter(() => random.chance(0.4)).map(({ name }) => ({ post_id: id, tag_id: name })),
  );
  return { User, BlogPost, Tag, Tagging, lastPost: BlogPost.length };
}

const isTagged = (data, post, tag) =>
  data.Tagging.some((link) => link.post_id === post.id && link.tag_id === tag.name);

/** Each relation's type, and whether two rows are related. */
const RELATIONS = {
  blogPosts: ['BlogPost', (user, post) => post.author_id === user.id],
  author: ['User', (post, user) => post.author_id === user.id],
  tags: ['Tag', (post, tag, data) => isTagged(data, post, tag)],
  posts: ['BlogPost', (tag, post, data) => isTagged(data, post, tag)],
};

const relatedTo = (data, row, name) =>
  data[RELATIONS[name][0]].filter((other) => RELATIONS[name][1](row, other, data));

function check(condition) {
  if (!condition) throw new Error('The database refuses this.');
}

function idOf(type, text) {
  check(type === 'User' ? /^[\da-f-]{36}$/.test(text) : /^\d{1,9}$/.test(text));
  return type === 'User' ? text : Number(text);
}

const TESTS = {
  eq: (cell, value) => cell === value,
  ne: (cell, value) => cell !== value,
  in: (cell, values) => values.includes(cell),
  gt: (cell, value) => cell !== null && cell > value,
  gte: (cell, value) => cell !== null && cell >= value,
  lt: (cell, value) => cell !== null && cell < value,
  lte: (cell, value) => cell !== null && cell <= value,
  contains: (cell, value) => cell.includes(value),
  startsWith: (cell, value) => cell.startsWith(value),
  endsWith: (cell, value) => cell.endsWith(value),
};

function columnTests(type, name, { ignoreCase, ...operators }) {
  const fold = (value) => (ignoreCase && typeof value === 'string' ? value.toLowerCase() : value);
  return Object.entries(operators).map(([operator, given]) => {
    check(given !== null || operator === 'eq' || operator === 'ne');
    check(!ignoreCase || !/^[gl]t/.test(operator));
    check(name !== 'id' || !/With|contains/.test(operator));
    const read = (value) => {
      check(name !== 'role' || !/^(eq|ne|in)$/.test(operator) || ['ADMIN', 'GUEST', null].includes(value));
      return name === 'id' && value !== null ? idOf(type, value) : fold(value);
    };
    const value = operator === 'in' ? given.map(read) : read(given);
    return (row) => TESTS[operator](fold(row[name]), value);
  });
}

function testsOf(data, type, search) {
  return Object.entries(search ?? {}).flatMap(([name, given]) => {
    if (name in RELATIONS) {
      if (given === null) return (row) => relatedTo(data, row, name).length === 0;
      const tests = testsOf(data, RELATIONS[name][0], given);
      if (tests.length === 0) return [];
      return (row) => relatedTo(data, row, name).some((other) => tests.every((test) => test(other)));
    }
    if (given === null) return [];
    if (name === 'and') return given.flatMap((inner) => testsOf(data, type, inner));
    if (name !== 'or' && name !== 'not') return columnTests(type, name, given);
    const searches = [given].flat();
    const parts = searches.map((inner) => testsOf(data, type, inner)).filter((tests) => tests.length > 0);
    if (parts.length === 0 && searches.length > 0) return [];
    return (row) => parts.some((tests) => tests.every((test) => test(row))) === (name === 'or');
  });
}

const compare = (a, b) => (a === b ? 0 : a === null ? -1 : b === null || a > b ? 1 : -1);

function listed(data, type, rows, { search, order, limit, offset }) {
  check(!(limit < 0 || offset < 0));
  const tests = testsOf(data, type, search);
  const found = rows.filter((row) => tests.every((test) => test(row)));
  const [name, direction] = Object.entries(order ?? {}).find(([, given]) => given) ?? [];
  if (name) found.sort((a, b) => compare(a[name], b[name]));
  if (direction === 'DESC') found.reverse();
  return found.slice(offset ?? 0).slice(0, limit ?? Infinity);
}

function writePost(data, post, { id, author, tags, ...columns }) {
  check(id !== null && columns.title !== null && columns.live !== null);
  Object.assign(post, columns);
  check(!(author?.disconnect && author.connect));
  if (author === null || author?.disconnect) post.author_id = null;
  if (author?.connect != null) {
    check(data.User.some((user) => user.id === author.connect));
    post.author_id = author.connect;
  }
  const dropped = [...(tags?.disconnect ?? []), ...(tags?.connect ?? [])];
  data.Tagging = data.Tagging.filter((link) => link.post_id !== post.id || !dropped.includes(link.tag_id));
  for (const name of new Set(tags?.connect)) {
    check(data.Tag.some((tag) => tag.name === name));
    data.Tagging.push({ post_id: post.id, tag_id: name });
  }
  return [post];
}

const MUTATIONS = {
  createBlogPost(data, input) {
    const given = Object.fromEntries(Object.entries(input ?? {}).filter(([, value]) => value !== null));
    const id = given.id === undefined ? data.lastPost + 1 : idOf('BlogPost', given.id);
    data.lastPost = Math.max(data.lastPost, id);
    check(given.title !== undefined && !data.BlogPost.some((post) => post.id === id));
    const post = { id, score: null, live: false, author_id: null };
    data.BlogPost = [...data.BlogPost, post].sort((a, b) => a.id - b.id);
    return writePost(data, post, given);
  },
  updateBlogPost(data, input) {
    const post = data.BlogPost.find(({ id }) => id === idOf('BlogPost', input.id));
    check(post);
    return writePost(data, post, input);
  },
  deleteBlogPost(data, { id, ids }) {
    check(id != null || ids);
    const keys = [id ?? [], ids ?? []].flat().map((text) => idOf('BlogPost', text));
    const before = structuredClone(data);
    data.BlogPost = data.BlogPost.filter((post) => !keys.includes(post.id));
    data.Tagging = data.Tagging.filter((link) => !keys.includes(link.post_id));
    return before.BlogPost.filter((post) => keys.includes(post.id)).map((post) => ({ ...post, before }));
  },
};

/** `row.before` is the data as it was, for a row that has been deleted and those that it leads to. */
function resolve(row, args, current, { fieldName: name }) {
  const data = row?.before ?? current;
  if (name in MUTATIONS) return MUTATIONS[name](data, args.input);
  const [, verb, root] = /^(read|count)(.*)/.exec(name) ?? [];
  const relation = name.replace(/Count$/, '');
  if (!root && !(relation in RELATIONS)) return row[name];
  const type = root ?? RELATIONS[relation][0];
  const rows = listed(data, type, root ? data[type] : relatedTo(data, row, relation), args).map((found) => ({
    ...found,
    before: row?.before,
  }));
  return verb === 'count' || relation !== name ? rows.length : name === 'author' ? rows[0] : rows;
}

/** The database judges arguments even where no row leads to them. So this gives every field one row. */
function probe(_, args, data, { fieldName: name, returnType }) {
  const type = /^(?:read|count)(.*)/.exec(name)?.[1] ?? RELATIONS[name.replace(/Count$/, '')]?.[0];
  if (type) listed(data, type, [], args);
  if (!isObjectType(getNamedType(returnType))) return name === 'role' ? 'ADMIN' : 1;
  return name === 'author' ? {} : [{}];
}

/** What graphql-js makes of a request: `verdict`, and if it is answered, `result` and the `data` afterwards. */
export function judge(before, { text, variables, operationName }) {
  let document;
  try {
    document = parse(text);
  } catch {
    return { verdict: 'unparsable' };
  }
  if (validate(judgeSchema, document).length > 0) return { verdict: 'invalid' };
  const data = structuredClone(before);
  const run = (fieldResolver) =>
    executeSync({
      schema: judgeSchema,
      document,
      variableValues: variables,
      operationName,
      contextValue: data,
      fieldResolver,
    });
  const probed = run(probe);
  if (probed.errors) return { verdict: 'data' in probed ? 'failed' : 'invalid' };
  const result = run(resolve);
  return result.errors ? { verdict: 'failed' } : { verdict: 'answered', result, data };
}
