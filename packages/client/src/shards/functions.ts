import { definitionIn, type Functions } from '#functions';
import { optionsOf, type Schema } from '#schema';
import type { Messenger } from '../calls/messenger.ts';
import { callFunction } from '../functions/connect-functions.ts';
import type { Cluster } from './cluster.ts';
import { givenTenant } from './destination.ts';

/** An application's functions at the owner of a tenant, or at the home. */
export function routedFunctions(
  schema: Schema,
  cluster: Cluster,
  functions: Functions,
  given: unknown,
): object {
  const { signatures } = definitionIn(functions, 'db.shards.functions');
  const options = optionsOf(undefined, 'db.shards.functions', given, ['tenant']);
  const tenant = 'tenant' in options ? givenTenant(schema, options.tenant) : undefined;
  return Object.fromEntries(
    signatures.map((signature) => [
      signature.name,
      (input: unknown, callOptions: unknown) => {
        const call = (messenger: Messenger): Promise<unknown> =>
          callFunction(messenger, signature, input, callOptions);
        return tenant
          ? cluster.atTenant(tenant.bucket, call, signature.method.mode === 'update')
          : call(cluster.messenger());
      },
    ]),
  );
}
