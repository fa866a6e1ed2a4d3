import { METERED_METHODS } from '#protocol';
import type { Endpoint } from './endpoint.ts';

/** The update methods that stand in for query methods, where callers with no grant share a budget of cycles. */
export function meteredEndpoints(endpoints: readonly Endpoint[]): Endpoint[] {
  return endpoints.flatMap((endpoint) => {
    const method = METERED_METHODS.get(endpoint.method.name);
    return method ? [{ ...endpoint, method }] : [];
  });
}
