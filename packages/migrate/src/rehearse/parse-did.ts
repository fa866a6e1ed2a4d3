import { IDL } from '@dfinity/candid';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { azleFolder } from '#linker';

/** Where Azle keeps the official Candid parser, as Wasm. It turns a .did into TypeScript bindings. */
export const CANDID_PARSER_FOLDER = 'src/stable/build/commands/generate/rust/candid_to_ts_js/pkg';

export interface ParsedDid {
  readonly service: IDL.ServiceClass;
  /** The types that the text gives a name. */
  readonly types: Readonly<Record<string, IDL.Type>>;
}

export function parseDid(did: string): ParsedDid {
  const parser = createRequire(import.meta.url)(
    join(azleFolder(), CANDID_PARSER_FOLDER, 'candid_to_ts_js.js'),
  ) as {
    candid_to_ts_js(did: string): string;
  };
  let bindings: string;
  try {
    bindings = parser.candid_to_ts_js(did);
  } catch (cause) {
    throw new Error(String(cause), { cause });
  }
  const body =
    /export const idlFactory: idlFactory = \(\{ IDL \}\) => \{([^]*)\};\s*export const init: init/.exec(
      bindings,
    )?.[1];
  if (body === undefined) throw new Error('The Candid text declares no service.');
  // The body declares a constant for each named type, and then returns the service.
  const names = [...body.matchAll(/^\s*const (\w+) = /gm)].map(([, name]) => name);
  const source = body.replace(
    /^\s*return ([^]*);\s*$/m,
    (_, service: string) => `return { service: ${service}, types: { ${names.join()} } };`,
  );
  return (compileFunction(source, ['IDL']) as (idl: typeof IDL) => ParsedDid)(IDL);
}
