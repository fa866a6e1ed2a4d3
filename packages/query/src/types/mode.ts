import type { Request } from '../request.ts';

/** Whether a call gives its result, a promise of it, or the request for it. */
export type Mode = 'sync' | 'async' | 'request';

export type Result<M extends Mode, R> = M extends 'sync' ? R : M extends 'async' ? Promise<R> : Request<R>;
