import { readFile } from 'node:fs/promises';
import type { Principal } from '@dfinity/principal';
import type { Transport } from '#client';
import { initArg, NO_ARGUMENTS, upgradeArg } from '../arguments.ts';
import { DEFAULT_CONTROLLER, toPrincipal, type PrincipalLike } from '../principals.ts';
import type { Backend } from './backend.ts';
import { localBackend } from './local-backend.ts';
import { pocketIcBackend } from './pocket-ic-backend.ts';

/** A module's bytes, gzipped or not, or the file that holds them. */
export type WasmSource = Uint8Array | string | URL;

/** A canister that a `TestIc` has installed. */
export interface TestCanister {
  readonly id: Principal;
  /** A transport for the typed client, which calls as `sender`; anonymously by default. */
  transport(sender?: PrincipalLike): Transport;
  /** Upgrades to a module, by default the one that is installed. A refused upgrade throws and changes nothing. */
  upgrade(wasm?: WasmSource, options?: { arg?: Uint8Array }): Promise<void>;
}

/** Where canister tests run. A reject is thrown as an error with the IC's `rejectCode`. */
export interface TestIc extends AsyncDisposable {
  readonly runsOn: 'local host' | 'PocketIC';
  /** Installs a database canister in which the `allowed` principals have all rights. */
  installDatabase(
    wasm: WasmSource,
    options: { allowed: readonly PrincipalLike[]; controller?: PrincipalLike },
  ): Promise<TestCanister>;
  /** Installs any canister. */
  install(
    wasm: WasmSource,
    options?: { arg?: Uint8Array; controller?: PrincipalLike },
  ): Promise<TestCanister>;
  /** Moves the clock forward, and fires the timers that fall due. */
  advanceTime(milliseconds: number): Promise<void>;
  /** Shuts the network down. `await using` does so at the end of the scope. */
  close(): Promise<void>;
}

/**
 * Starts an empty network: PocketIC if `POCKET_IC_BIN` names its binary, and otherwise the local host.
 *
 * @example
 * await using ic = await startTestIc();
 * const canister = await ic.installDatabase(wasm, { allowed: [principal] });
 * const db = connect(schema, canister.transport(principal));
 */
export async function startTestIc(): Promise<TestIc> {
  const binary = process.env.POCKET_IC_BIN;
  const backend = binary ? await pocketIcBackend(binary) : localBackend();
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= backend.close());
  return {
    runsOn: binary ? 'PocketIC' : 'local host',
    installDatabase: (wasm, { allowed, controller }) =>
      install(backend, wasm, { install: initArg(allowed), upgrade: upgradeArg() }, controller),
    install: (wasm, { arg = NO_ARGUMENTS, controller } = {}) =>
      install(backend, wasm, { install: arg, upgrade: NO_ARGUMENTS }, controller),
    advanceTime: (milliseconds) => backend.advanceTime(milliseconds),
    close,
    [Symbol.asyncDispose]: close,
  };
}

async function install(
  backend: Backend,
  source: WasmSource,
  args: { install: Uint8Array; upgrade: Uint8Array },
  controller: PrincipalLike = DEFAULT_CONTROLLER,
): Promise<TestCanister> {
  let installed = await bytesOf(source);
  const canister = await backend.install({ wasm: installed, arg: args.install }, toPrincipal(controller));
  return {
    id: canister.id,
    transport: (sender) => canister.transport(toPrincipal(sender)),
    upgrade: async (next = installed, { arg = args.upgrade } = {}) => {
      const wasm = await bytesOf(next);
      await canister.upgrade({ wasm, arg });
      installed = wasm;
    },
  };
}

async function bytesOf(source: WasmSource): Promise<Uint8Array> {
  if (source instanceof Uint8Array) return source;
  return readFile(source).catch((cause: unknown) => {
    throw new Error(`Cannot read the canister ${String(source)}. Has \`cistern build\` been run?`, { cause });
  });
}
