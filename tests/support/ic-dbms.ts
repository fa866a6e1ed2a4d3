// The example's interface as a caller written for ic-dbms 0.4 knows it, with none of Cistern's own type definitions.
import { IDL } from '@dfinity/candid';

const { Bool, Int16, Nat, Nat8, Nat16, Nat32, Nat64, Null, Opt, Record, Text, Tuple, Variant, Vec } = IDL;
const all = (names, type) => Object.fromEntries(names.split(' ').map((name) => [name, type]));

const Day = { year: Nat16, ...all('month day', Nat8) };
const DateTime = Record({
  ...Day,
  ...all('hour minute second', Nat8),
  microsecond: Nat32,
  timezone_offset_minutes: Int16,
});

const Value = Variant({
  ...all('Blob Uuid', Vec(Nat8)),
  ...all('Decimal Json Text', Text),
  ...Object.fromEntries([8, 16, 32, 64].map((bits) => [`Int${bits}`, IDL[`Int${bits}`]])),
  ...Object.fromEntries([8, 16, 32, 64].map((bits) => [`Uint${bits}`, IDL[`Nat${bits}`]])),
  Boolean: Bool,
  Date: Record(Day),
  DateTime,
  Null,
  Principal: IDL.Principal,
});

const JsonCmp = Variant({
  ...all('Eq Ne Gt Lt Ge Le', Value),
  In: Vec(Value),
  ...all('IsNull NotNull', Null),
});

const Filter = IDL.Rec();
Filter.fill(
  Variant({
    ...all('Eq Ne Gt Lt Ge Le', Tuple(Text, Value)),
    In: Tuple(Text, Vec(Value)),
    Like: Tuple(Text, Text),
    Json: Tuple(Text, Variant({ ...all('Contains HasKey', Text), Extract: Tuple(Text, JsonCmp) })),
    ...all('IsNull NotNull', Text),
    ...all('And Or', Tuple(Filter, Filter)),
    Not: Filter,
  }),
);

const Query = Record({
  columns: Variant({ All: Null, Columns: Vec(Text) }),
  eager_relations: Vec(Text),
  filter: Opt(Filter),
  order_by: Vec(Tuple(Text, Variant(all('Ascending Descending', Null)))),
  ...all('limit offset', Opt(Nat64)),
});

const QueryError = Variant({
  ...all('PrimaryKeyConflict TransactionNotFound RecordNotFound', Null),
  BrokenForeignKeyReference: Record({ table: Text, key: Value }),
  ForeignKeyConstraintViolation: Record(all('referencing_table field', Text)),
  ...all('UnknownColumn MissingNonNullableField InvalidQuery ConstraintViolation', Text),
  ...all('TableNotFound SerializationError Internal', Text),
});
export const result = (ok) =>
  Variant({ Ok: ok, Err: Variant({ Query: QueryError, ...all('Sanitize Validation', Text) }) });

const optional = (fields) =>
  Object.fromEntries(Object.entries(fields).map(([name, type]) => [name, Opt(type)]));
const USER = { id: Nat32, name: Text, email: Text, created_at: DateTime };
const POST = { id: Nat32, title: Text, content: Text, published: Bool, author_id: Nat32 };
const UserRecord = Record(optional(USER));
const PostRecord = Record(optional({ ...POST, author: UserRecord }));

function tableMethods(table, fields, record) {
  const behavior = Variant(all('Restrict Cascade', Null));
  const request = Record(optional({ ...fields, where_clause: Filter }));
  return {
    [`insert_${table}`]: IDL.Func([Record(fields), Opt(Nat)], [result(Null)]),
    [`insert_many_${table}`]: IDL.Func([Vec(Record(fields))], [result(Record({ count: Nat64 }))]),
    [`select_${table}`]: IDL.Func([Query, Opt(Nat)], [result(Vec(record))], ['query']),
    [`update_${table}`]: IDL.Func([request, Opt(Nat)], [result(Nat64)]),
    [`delete_${table}`]: IDL.Func([behavior, Opt(Filter), Opt(Nat)], [result(Nat64)]),
  };
}

const METHODS = {
  ...tableMethods('users', USER, UserRecord),
  ...tableMethods('posts', POST, PostRecord),
  ...all('acl_add_principal acl_remove_principal', IDL.Func([IDL.Principal], [result(Null)])),
  acl_allowed_principals: IDL.Func([], [Vec(IDL.Principal)], ['query']),
  begin_transaction: IDL.Func([], [Nat]),
  ...all('commit rollback', IDL.Func([Nat], [result(Null)])),
};

/** Those methods on a canister. `last` is the last call's cost. */
export function icDbmsCaller(canister, sender) {
  const calls = { last: undefined };
  for (const [name, { argTypes, retTypes, annotations }] of Object.entries(METHODS)) {
    calls[name] = (...args) => {
      calls.last = canister[annotations[0] ?? 'update'](name, IDL.encode(argTypes, args), { sender });
      return IDL.decode(retTypes, new Uint8Array(calls.last.reply))[0];
    };
  }
  return calls;
}
