// Filters, which queries and policies share.
export { filterLiteral } from './conditions.ts';
export { allOf, optionalFilter } from './filter.ts';
export type {
  Comparison,
  Filter,
  JsonComparison,
  JsonFilter,
  RelationFilter,
  TextSearch,
  TextTest,
} from './model.ts';
export type { OrderBy } from './order.ts';
export { EMPTY, findField, findFields, findRelation, refOf, type Field, type Scope } from './scope.ts';
export { buildSearch, type Search } from './search.ts';
export { skip, type Skip } from './skip.ts';
export type { Scalar, Where } from './where.ts';
