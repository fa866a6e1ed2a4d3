import { COMPUTED_MARK, type Query, type Request } from '#query';
import { CisternError, failure, type Literal } from '#schema';

/** What a query uses that this error shows the canister not to know. */
function unknownFeature(query: Query<Literal>, error: CisternError): string | undefined {
  const { code, column = '', message } = error;
  const { compute = [], order_by, relations = [] } = query;
  if (code === 'UNKNOWN_COLUMN') {
    if (compute.some(([name]) => COMPUTED_MARK + name === column)) return 'compute';
    if (column.includes('.') && order_by.some(([name]) => name === column))
      return 'an order by a related row';
  } else if (code === 'MALFORMED_MESSAGE' && /unknown case.*field order_by/.test(message))
    return 'nulls in an order';
  return relations
    .map(([, nested]) => unknownFeature(nested, error))
    .find((feature) => feature !== undefined);
}

/** The error itself, or one that says so if the canister's release is too old for a request. */
export function blameRelease(error: unknown, requests: readonly Request[]): unknown {
  if (!(error instanceof CisternError)) return error;
  for (const { step } of requests) {
    const feature = 'Select' in step.operation && unknownFeature(step.operation.Select.query, error);
    if (!feature) continue;
    const message = `The canister runs a release of Cistern that does not know ${feature}. Upgrade the canister.`;
    return failure('INVALID_QUERY', message, { step: error.step }, { cause: error });
  }
  return error;
}
