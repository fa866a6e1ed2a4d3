import {
  each,
  named,
  operand,
  opt,
  record,
  tags,
  tuple,
  variant,
  vec,
  type CandidType,
} from '../candid/types.ts';
import { Cell, Input, scalar, Value, ValueList } from './values.ts';

const COMPARISONS = ['Eq', 'Ne', 'Gt', 'Ge', 'Lt', 'Le'];
const names = vec('text');

const JsonCmp = named('JsonCmp', () =>
  variant({ ...each(COMPARISONS, Value), In: ValueList, IsNull: 'null', NotNull: 'null' }),
);

const JsonFilter = named('JsonFilter', () =>
  variant({ Contains: scalar('json'), Extract: tuple('text', JsonCmp), HasKey: 'text' }),
);

const TextTest = named('TextTest', () =>
  variant({
    ...each(['Eq', 'Ne', 'Contains', 'StartsWith', 'EndsWith'], tuple('text', Value)),
    ...each(['In', 'NotIn'], tuple('text', ValueList)),
    Like: tuple('text', scalar('text')),
  }),
);

export const Filter: CandidType = named('Filter', () =>
  variant({
    ...each([...COMPARISONS, 'Contains', 'StartsWith', 'EndsWith'], tuple('text', Value)),
    ...each(['In', 'NotIn'], tuple('text', ValueList)),
    Like: tuple('text', scalar('text')),
    Json: tuple('text', JsonFilter),
    IgnoreCase: TextTest,
    ...each(['IsNull', 'NotNull'], 'text'),
    ...each(['And', 'Or'], tuple(Filter, Filter)),
    Not: Filter,
    ...each(['AllOf', 'AnyOf'], vec(Filter)),
    Search: record({ text: scalar('text'), prefix: 'bool' }),
    Related: record({
      relation: 'text',
      quantifier: tags('AtLeastOne', 'Every', 'NotAny'),
      filter: opt(Filter),
    }),
  }),
);

const Select = named('Select', () => variant({ All: 'null', Columns: names }));
const OrderDirection = named('OrderDirection', () =>
  tags('Ascending', 'Descending', 'AscendingNullsLast', 'DescendingNullsFirst'),
);

const page = {
  filter: opt(Filter),
  order_by: vec(tuple('text', OrderDirection)),
  limit: opt(scalar('uint64')),
  offset: opt(scalar('uint64')),
};

const Computation = named('Computation', () =>
  record({ relation: 'text', aggregate: AggregateFunction, filter: opt(Filter) }),
);

export const Query: CandidType = named('Query', () =>
  record({
    columns: Select,
    eager_relations: names,
    ...page,
    relations: opt(vec(tuple('text', Query))),
    compute: opt(vec(tuple('text', Computation))),
    distinct: opt('bool'),
    search: opt(scalar('text')),
    search_prefix: opt('bool'),
    highlight: opt(names),
    slices: opt(vec(record({ column: 'text', start: scalar('uint64'), length: scalar('uint64') }))),
    with_cursor: opt('bool'),
    after: opt(scalar('blob')),
  }),
);

const Join = named('Join', () =>
  record({
    join_type: tags('Inner', 'Left', 'Right', 'Full'),
    table: 'text',
    alias: opt('text'),
    on: vec(tuple('text', 'text')),
  }),
);

const JoinQuery = named('JoinQuery', () =>
  record({ table: 'text', joins: vec(Join), columns: names, distinct: opt('bool'), ...page }),
);

const Period = named('Period', () =>
  record({
    column: 'text',
    unit: tags('Day', 'Week', 'Month', 'Year'),
    utc_offset_minutes: opt(scalar('int16')),
  }),
);

const AggregateFunction = named('AggregateFunction', () =>
  variant({
    CountRows: 'null',
    ...each(['Count', 'CountDistinct', 'Sum', 'Avg', 'Min', 'Max'], 'text'),
    Period,
  }),
);

const AggregateQuery = named('AggregateQuery', () =>
  record({
    table: 'text',
    joins: vec(Join),
    group_by: names,
    aggregates: vec(tuple('text', AggregateFunction)),
    having: opt(Filter),
    search: opt(scalar('text')),
    search_prefix: opt('bool'),
    ...page,
  }),
);

const OnConflict = named('OnConflict', () =>
  record({ target: names, action: variant({ Ignore: 'null', Update: names }) }),
);
const insertOptions = { on_conflict: opt(OnConflict), returning: opt(Select) };

export const InsertOptions = named('InsertOptions', () => record(insertOptions));
export const DeleteBehavior = named('DeleteBehavior', () => tags('Restrict', 'Cascade', 'Declared'));

const Change = named('Change', () => variant(each(['Set', 'Add', 'Subtract', 'Append'], Value)));
const Link = named('Link', () => record({ table: 'text', relation: 'text', source: Filter, target: Filter }));
const matching = { table: 'text', filter: opt(Filter), returning: opt(Select) } as const;

export const Sql = named('Sql', () => record({ sql: 'text', params: vec(Value) }));

const newRows = { columns: names, rows: operand('rows', vec(vec(Input))) };
const changes = vec(tuple('text', Change));

const InsertPart = record({
  table: 'text',
  ...newRows,
  exist: 'bool',
  parents: vec(record({ columns: names, part: 'nat32', positions: ValueList })),
});

const StepReference = record({
  step: 'nat32',
  column: 'text',
  path: names,
  within: opt(record({ cell: 'nat32', positions: ValueList })),
});

export const Operation: CandidType = named('Operation', () =>
  variant({
    Select: record({ table: 'text', query: Query }),
    Join: JoinQuery,
    Aggregate: AggregateQuery,
    Insert: record({ table: 'text', ...newRows, ...insertOptions }),
    InsertNested: record({ parts: vec(InsertPart), main: 'nat32', returning: opt(Select) }),
    Update: record({ ...matching, changes }),
    UpdateOrInsert: record({ ...matching, changes, ...newRows }),
    Delete: record({ ...matching, behavior: DeleteBehavior }),
    ...each(['Connect', 'Disconnect'], Link),
    ...each(['SqlQuery', 'SqlExecute'], Sql),
    Referring: record({ operation: Operation, references: vec(StepReference) }),
    Changes: record({ table: 'text', columns: Select, after: opt(scalar('blob')), limit: page.limit }),
    Versions: 'null',
  }),
);

export const Step = named('Step', () =>
  record({ operation: Operation, expect: opt(record({ min: 'nat32', max: opt('nat32') })) }),
);

/** The name of a cell, and of the cells inside it when it holds related rows. */
const Heading: CandidType = named('Heading', () => record({ name: 'text', nested: vec(Heading) }));

export const Outcome = named('Outcome', () =>
  record({ count: 'nat64', columns: vec(Heading), rows: vec(vec(Cell)) }),
);
