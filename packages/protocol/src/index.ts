// The Candid codec, and the declarations of the database's methods.
export { extraMicroseconds } from './candid/conversions.ts';
export { decode, expectHeader } from './candid/decode.ts';
export { encode } from './candid/encode.ts';
export { nodeOf, OPCODES, type Node } from './candid/node.ts';
export { printService } from './candid/print.ts';
export { fullHeader } from './candid/type-table.ts';
export {
  each,
  named,
  opt,
  record,
  tuple,
  variant,
  vec,
  type CandidType,
  type Method,
} from './candid/types.ts';
export { CERTIFIED_ROWS } from './methods/certified.ts';
export { Compressed } from './methods/compressed.ts';
export { ErrorType, Failure } from './methods/errors.ts';
export { JOB_METHODS } from './methods/jobs.ts';
export { GRAPHQL_PLANS } from './methods/graphql-plans.ts';
export { OPERATOR_METHODS } from './methods/operator.ts';
export { Outcome, Query, Step } from './methods/query.ts';
export { Args, METERED_METHODS, METHODS } from './methods/service.ts';
export { shardMethods } from './methods/shards.ts';
export { tableMethods } from './methods/tables.ts';
export { Cell, scalar, WIRE_KINDS } from './methods/values.ts';
export {
  LONGEST_SHAPE,
  MOST_SHAPES,
  RECORDER,
  SHAPE_REPORT,
  type RecordedShape,
  type RouteName,
} from './recording.ts';
