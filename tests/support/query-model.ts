// Values and operations in the query model's own form, which no client has checked.

export const literal = (kind, value) => ({ kind, value });
export const NULL = literal('null', null);
export const text = (value) => literal('text', value);
export const uint32 = (value) => literal('uint32', value);
export const uint64 = (value) => literal('uint64', value);
export const list = (...items) => literal('list', items);

export const query = (parts = {}) => ({
  columns: { All: null },
  eager_relations: [],
  order_by: [],
  ...parts,
});
export const selecting = (table, parts) => ({ Select: { table, query: query(parts) } });
export const inserting = (table, columns, rows) => ({
  Insert: { table, columns, rows: literal('rows', rows) },
});
