import {
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { judgeSchema, WORDS } from './plain-data.ts';
import { userId } from './support.ts';

/** What the plain data has no model of. */
const LEFT_OUT =
  /^(aggregate|init)|Sample|Note|Feedback|Tagging|^(sample|_cursor|after|match|author_id)$|^(create|update|delete)(User|Tag)$/;
const modelled = (fields) => Object.values(fields).filter(({ name }) => !LEFT_OUT.test(name));

const STRAY_TOKENS = [
  '{',
  '}',
  '(',
  ')',
  '[',
  ']',
  ':',
  '!',
  '$',
  '@',
  '...',
  '=',
  'on',
  'null',
  'true',
  '1',
  '-1',
  '01',
  '1.',
  '1e2',
  '2147483648',
  '"',
  '"\\q"',
  '"\\ud800"',
  '"\\u{1F600}"',
  '"""',
  '#',
  '?',
  'query',
  'fragment',
  '@skip',
  'String',
  'ASC',
  '\ufeff',
];

/** Writes one request. It is mostly valid, and has faults of meaning or of syntax by chance. */
class Writer {
  definitions = [];
  variables = {};
  fragments = [];

  constructor(random) {
    this.random = random;
    this.faultRate = random.pick([0, 0, 0.01, 0.04]);
  }

  errs() {
    return this.random.chance(this.faultRate);
  }

  some(items, most) {
    return Array.from({ length: 1 + this.random.below(most) }, () => this.random.pick(items));
  }

  /** `path` names the fields that lead to the value, by which an ID is of the right table. */
  value(type, path, depth) {
    const { random } = this;
    if (this.errs()) return random.pick([null, 1.5, 'text', true, [], { unknown: 1 }, 2 ** 31]);
    if (!isNonNullType(type) && random.chance(0.03)) return null;
    const wanted = getNullableType(type);
    if (isListType(wanted)) {
      const item = () => this.value(wanted.ofType, path, depth);
      return random.chance(0.2) ? item() : Array.from({ length: random.below(3) }, item);
    }
    if (isEnumType(wanted)) return random.pick(wanted.getValues()).name;
    if (isInputObjectType(wanted)) return this.object(wanted, path, depth);
    if (wanted.name === 'Int') return random.below(5);
    if (wanted.name === 'Float') return random.below(8) / 2;
    if (wanted.name === 'Boolean') return random.chance(0.4);
    if (/role\W+\w+$/.test(path)) return random.pick(['ADMIN', 'GUEST']);
    if (wanted.name === 'String') return random.pick([...WORDS, 'user3']);
    if (/(ReadUserInput\.id|author)\W+\w+\.\w+$/.test(path)) return userId(1 + random.below(6));
    if (/(name|tags)\W+\w+\.\w+$/.test(path)) return random.pick(['ash', 'elm', 'oak', 'oak', 'yew']);
    return random.pick([String, Number])(1 + random.below(16));
  }

  object(type, path, depth) {
    const isOrder = type.name.startsWith('Order');
    const fields = modelled(type.getFields()).filter(({ name, type: inner }) =>
      isOrder
        ? isEnumType(inner)
        : !(/id\W+$/.test(`${path}/`) && /With|contains/.test(name)) &&
          (depth < 3 || !/Read(User|BlogPost|Tag)/.test(inner)),
    );
    const needed = fields.filter(
      (field) =>
        (isNonNullType(field.type) || `${type}.${field.name}` === 'CreateBlogPostInput.id') && !this.errs(),
    );
    const chosen = new Set([...needed, ...this.some(fields, isOrder ? 1 : 2)]);
    return Object.fromEntries(
      [...chosen].map(({ name, type: inner }) => [
        name,
        this.value(inner, `${path}/${type}.${name}`.replace(/\/ReadEnumInput/, ''), depth + 1),
      ]),
    );
  }

  /** The tokens of a value, with variables in place of some parts. */
  tokens(value, type, isConstant = false) {
    const { random } = this;
    if (type && !isConstant && random.chance(0.15)) return this.variable(value, type);
    const wanted = type && getNullableType(type);
    if (Array.isArray(value))
      return ['[', ...value.flatMap((item) => this.tokens(item, wanted?.ofType, isConstant)), ']'];
    const named = type && getNamedType(type);
    if (typeof value === 'string') {
      if (isEnumType(named) !== this.errs() && /^\w+$/.test(value)) return [value];
      return [
        /^[a-z][\w ]*$/.test(value) && random.chance(0.2)
          ? `"""\n    ${value}\n  """`
          : JSON.stringify(value).replace('é', '\\u00e9'),
      ];
    }
    if (value === null || typeof value !== 'object') return [`${value}`];
    const entries = Object.entries(value).map(([name, inner]) => [
      name,
      ':',
      ...this.tokens(inner, named?.getFields?.()[name]?.type, isConstant),
    ]);
    return ['{', ...entries.flat(), ...(this.errs() ? (entries[0] ?? []) : []), '}'];
  }

  variable(value, type) {
    const { random } = this;
    const name = `v${this.errs() ? 0 : this.definitions.length}`;
    const hasDefault = random.chance(0.3);
    let declared = `${hasDefault && random.chance(0.7) ? getNullableType(type) : type}`;
    if (value !== null && !declared.endsWith('!') && random.chance(0.2)) declared += '!';
    if (this.errs())
      declared = random.pick([
        'Int',
        'ID',
        '[ID]',
        'User',
        'Nothing',
        declared.replaceAll('!', ''),
        `[${declared}]`,
      ]);
    if (!this.errs())
      this.definitions.push([
        '$',
        name,
        ':',
        declared,
        ...(hasDefault ? ['=', ...this.tokens(value, type, true)] : []),
      ]);
    const mayBeLeftOut = hasDefault || !declared.endsWith('!') || this.errs();
    if (!mayBeLeftOut || random.chance(0.7)) this.variables[name] = this.errs() ? null : value;
    return this.errs() ? this.tokens(value, type, true) : ['$', name];
  }

  directives() {
    const { random } = this;
    if (!random.chance(0.12)) return [];
    const names = this.errs()
      ? random.pick([['skip', 'skip'], ['deprecated'], ['unknown']])
      : random.pick([['skip'], ['include'], ['include', 'skip']]);
    const { type } = judgeSchema.getDirective('skip').args[0];
    return names.flatMap((name) => [
      '@',
      name,
      '(',
      'if',
      ':',
      ...this.tokens(this.value(type, '', 0), type),
      ')',
    ]);
  }

  field(field, depth) {
    const { random } = this;
    const args = modelled(field.args).filter(({ name }) =>
      name === 'input' ? !this.errs() : random.chance(0.3),
    );
    const given = args.flatMap(({ name, type }) => [
      name,
      ':',
      ...this.tokens(this.value(type, '', 0), type),
    ]);
    const alias =
      args.length > 0 || random.chance(0.15)
        ? [random.pick(['a', '__proto__', 'on']) + (this.errs() ? '' : random.below(300) || ''), ':']
        : [];
    const head = [
      ...alias,
      this.errs() ? 'unknown' : field.name,
      ...(args.length > 0 ? ['(', ...given, ')'] : []),
    ];
    const type = getNamedType(field.type);
    const once = () => [
      ...head,
      ...this.directives(),
      ...(isObjectType(type) !== this.errs()
        ? this.selections(isObjectType(type) ? type : judgeSchema.getType('Tag'), depth + 1)
        : []),
    ];
    return random.chance(0.1) ? [...once(), ...once()] : once();
  }

  fragment(type, depth) {
    const { random } = this;
    const on = ['on', this.errs() ? random.pick(['Tag', 'Int', 'Nothing']) : type.name];
    if (random.chance(0.4))
      return [
        '...',
        ...(random.chance(0.6) ? on : []),
        ...this.directives(),
        ...this.selections(type, depth + 1),
      ];
    // One that is not finished yet makes a cycle.
    let fragment = this.fragments.find(
      (known) => known.type === type && (known.tokens || this.errs()) && random.chance(0.5),
    );
    if (!fragment) {
      this.fragments.push((fragment = { type, name: `F${this.errs() ? 0 : this.fragments.length}` }));
      fragment.tokens = ['fragment', fragment.name, ...on, ...this.selections(type, depth + 1)];
    }
    return this.errs() ? ['__typename'] : ['...', fragment.name, ...this.directives()];
  }

  selections(type, depth) {
    const fields = modelled(type.getFields());
    const leaves = fields.filter((field) => !isObjectType(getNamedType(field.type)));
    const chosen = this.some(depth < 3 || leaves.length === 0 ? fields : leaves, depth === 0 ? 2 : 3).flatMap(
      (field) => {
        if (depth < 3 && this.random.chance(0.15)) return this.fragment(type, depth);
        return this.random.chance(0.07) ? ['__typename'] : this.field(field, depth);
      },
    );
    return ['{', ...chosen, '}'];
  }

  damaged(tokens) {
    const { random } = this;
    const at = random.below(tokens.length);
    const added = random.pick([[], [random.pick(STRAY_TOKENS)], [random.pick(tokens)]]);
    return tokens.toSpliced(at, added.length === 0 ? 1 : random.below(2), ...added);
  }
}

export function randomRequest(random) {
  const writer = new Writer(random);
  const writes = random.chance(0.25);
  const body = writer.selections(writes ? judgeSchema.getMutationType() : judgeSchema.getQueryType(), 0);
  const definitions = writer.definitions.length > 0 ? ['(', ...writer.definitions.flat(), ')'] : [];
  const hasOther = random.chance(0.1);
  const name = hasOther !== writer.errs() || random.chance(0.3) ? ['Main'] : [];
  const head = [writes ? 'mutation' : 'query', ...name, ...definitions];
  const parts = [
    [...(head.join() === 'query' && random.chance(0.5) ? [] : head), ...body],
    ...writer.fragments.map(({ tokens }) => tokens),
    hasOther
      ? [
          'query',
          writer.errs() ? 'Main' : 'Other',
          ...'( $ n : Int! ) { readTag ( limit : $ n ) { name } }'.split(' '),
        ]
      : [],
  ];
  const tokens = (random.chance(0.5) ? parts : parts.reverse()).flat();
  const text = (random.chance(0.25) ? writer.damaged(tokens) : tokens)
    .map((token) => token + random.pick([' ', ' ', ' ', ' ', ' ', ',', '\n', '\t', ' # a "note"\r\n']))
    .join('');
  return {
    text,
    variables: writer.variables,
    operationName: hasOther && !writer.errs() ? 'Main' : undefined,
    writes,
  };
}
