import { requestApi } from '../../packages/query/src/index.ts';
import { schema } from './library.ts';

/** Calls that give their requests. */
export const b = requestApi(schema);

/** What a request's operation holds, under its tag. */
export const bodyOf = (request) => Object.values(request.step.operation)[0];

export const text = (value) => ({ kind: 'text', value });
export const uint32 = (value) => ({ kind: 'uint32', value });
export const uint64 = (value) => ({ kind: 'uint64', value });
export const list = (...value) => ({ kind: 'list', value });
export const NULL = { kind: 'null', value: null };
