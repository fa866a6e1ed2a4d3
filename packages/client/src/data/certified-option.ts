import { requestApi, type Request } from '#query';
import { flagOf, invalidQuery, isPlainObject, type Schema } from '#schema';
import type { Messenger } from '../calls/messenger.ts';

type Reads<Result> = Record<string, Record<'select' | 'get', (...args: unknown[]) => Result>>;

/** Gives `select` and `get` their option `certified`. The transport does the rest, so most bundles lack that code. */
export function addCertifiedOption(api: object, schema: Schema, { transport, resends }: Messenger): void {
  schema.api.forEach((table, key) => {
    const calls = (api as Reads<unknown>)[key] as Reads<unknown>[string];
    // The options are the first argument of one, and the second of the other.
    (['select', 'get'] as const).forEach((method, place) => {
      const plain = calls[method].bind(calls);
      calls[method] = async (...args) => {
        const given = args[place];
        if (!isPlainObject(given)) return plain(...args);
        const { certified, ...options } = given;
        args[place] = options;
        if (!flagOf(table.name, 'certified', certified)) return plain(...args);
        const request = (requestApi(schema) as unknown as Reads<Request>)[key]?.[method](...args) as Request;
        if (!transport.readCertified)
          invalidQuery(table.name, 'Connect with verifying(transport), from cistern-db/certified.');
        return transport.readCertified({ table, request, options, transport, resends });
      };
    });
  });
}
