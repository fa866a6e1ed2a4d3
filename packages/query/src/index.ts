// What the front ends need. Users get only the types that the package's own index exports.
export { asyncApi, buildBatch, buildOperation, requestApi, syncApi, type Batch } from './create-api.ts';
export type { CellType, RelationCell, Request, ValueCell } from './request.ts';
export type { Api, BatchBuilder, BatchResults, SqlApi, TableApi } from './types/api.ts';
export type { Mode, Result } from './types/mode.ts';
export type { Page, PageOptions, Selected } from './types/select.ts';
export type { Inferring } from '../../schema/src/decorators/column.ts';
export type { Schema, TableClasses, TablesOf } from '../../schema/src/decorators/define-schema.ts';
