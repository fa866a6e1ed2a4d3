// The query model, and the typed API that builds it.
export { AS_NUMBER } from './aggregate-functions.ts';
export {
  asyncApi,
  buildBatch,
  buildOperation,
  buildRequest,
  requestApi,
  syncApi,
  type Shortening,
} from './create-api.ts';
export { insertMany, upsertMany } from './inserts.ts';
export { COMPUTED_MARK } from './model.ts';
export type {
  AggregateFunction,
  AggregateQuery,
  Changes,
  Computation,
  Delete,
  DeleteBehavior,
  Direction,
  Insert,
  InsertNested,
  InsertOptions,
  InsertPart,
  Join,
  JoinQuery,
  Link,
  OnConflict,
  Operation,
  Ordering,
  Paging,
  Period,
  Query,
  Referring,
  Select,
  Sql,
  Step,
  StepReference,
  Update,
  UpdateOrInsert,
} from './model.ts';
export { buildQuery, selectColumns } from './query.ts';
export { cursorLiteral } from './reads.ts';
export type { CellType, Request, ValueCell } from './request.ts';
export { buildReturning } from './returning.ts';
export { readRows, useRowMaker, type RowMaker } from './rows.ts';
export type { Watch, Watchable } from './table-calls.ts';
export type { Api, BatchBuilder, BatchResults, SqlApi, TableApi } from './types/api.ts';
export type { JoinApi, JoinedRow, JoinSelectOptions } from './types/join.ts';
export type { Change, ChangePage, ChangesOptions, WatchOptions } from './types/live.ts';
export type { OrderedOptions, Selected, SelectOptions, TextPart } from './types/select.ts';
export type { InsertManyOptions } from './types/write.ts';
export {
  bucketOf,
  BUCKETS,
  countBuckets,
  holdsRange,
  MOST_BUCKET_BYTES,
  MOST_BUCKET_ROWS,
  withoutRange,
  withRange,
  type BucketRange,
  type BucketRanges,
} from './shards/buckets.ts';
export type {
  CommandAnswer,
  CommandArgument,
  CommandName,
  Digest,
  MappedShard,
  Move,
  Ownership,
  PagePlace,
  ShardMap,
} from './shards/commands.ts';
export { COMMAND_FORMS, isOwnership, isShardMap, parseAs, type Form } from './shards/forms.ts';
export { reachOf, type Reach } from './shards/reach.ts';
