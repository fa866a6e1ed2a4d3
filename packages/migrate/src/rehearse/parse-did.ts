import { IDL } from '@dfinity/candid';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { azleFolder } from '#linker';

/** Where Azle keeps the official Candid parser, as Wasm. It turns a .did into TypeScript bindings. */
export const CANDID_PARSER_FOLDER = 'src/stable/build/commands/generate/rust/candid_to_ts_js/pkg';

export function parseDid(did: string): IDL.ServiceClass {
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
  return (compileFunction(body, ['IDL']) as (idl: typeof IDL) => IDL.ServiceClass)(IDL);
}
