import { requestApi } from '../../packages/query/src/index.ts';
import { schema } from './library.ts';

/** Calls that give their requests. */
export const b = requestApi(schema);

/** What a request's operation holds, under its tag. */
export const bodyOf = (request) => Object.values(request.step.operation)[0];
