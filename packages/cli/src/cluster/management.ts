// The calls of the IC's management canister that an upgrade needs. They are for a canister's controllers.
import { createHash } from 'node:crypto';
import { Actor, type HttpAgent } from '@dfinity/agent';
import { IDL } from '@dfinity/candid';
import { Principal } from '@dfinity/principal';
import { messageOf } from '#schema';
import { upgradeArg } from '#testing';

const CHUNK_BYTES = 2 ** 20;

const Bytes = IDL.Vec(IDL.Nat8);
const ChunkHash = IDL.Record({ hash: Bytes });
const Target = IDL.Record({ canister_id: IDL.Principal });
const Status = IDL.Record({
  status: IDL.Variant({ running: IDL.Null, stopping: IDL.Null, stopped: IDL.Null }),
  module_hash: IDL.Opt(Bytes),
});
const ChunkedInstall = IDL.Record({
  mode: IDL.Variant({ upgrade: IDL.Opt(IDL.Record({})) }),
  target_canister: IDL.Principal,
  chunk_hashes_list: IDL.Vec(ChunkHash),
  wasm_module_hash: Bytes,
  arg: Bytes,
});
const METHODS = {
  canister_status: IDL.Func([Target], [Status]),
  stop_canister: IDL.Func([Target], []),
  start_canister: IDL.Func([Target], []),
  clear_chunk_store: IDL.Func([Target], []),
  upload_chunk: IDL.Func([IDL.Record({ canister_id: IDL.Principal, chunk: Bytes })], [ChunkHash]),
  install_chunked_code: IDL.Func([ChunkedInstall], []),
};

export const moduleHash = (wasm: Uint8Array): string => createHash('sha256').update(wasm).digest('hex');

/** One canister, as its controllers see it. */
export interface Controlled {
  readonly id: string;
  status(): Promise<{ isRunning: boolean; moduleHash: string | undefined }>;
  stop(): Promise<void>;
  start(): Promise<void>;
  /** Puts a module in the canister's chunk store while it serves, and gives the step that upgrades to it. */
  upload(wasm: Uint8Array): Promise<() => Promise<void>>;
  /** Frees the chunk store, which is paid for. */
  clearUpload(): Promise<void>;
}

export function controlled(agent: HttpAgent, id: string): Controlled {
  const canister = Principal.fromText(id);
  const actor = Actor.createActor<Record<keyof typeof METHODS, (args: object) => Promise<unknown>>>(
    () => IDL.Service(METHODS),
    { agent, canisterId: Principal.managementCanister(), effectiveCanisterId: canister },
  );
  const call = (method: keyof typeof METHODS, args: object = {}): Promise<unknown> =>
    actor[method]({ canister_id: canister, ...args }).catch((cause: unknown) => {
      // The agent's own message has the whole request in it, and a stack trace.
      const { code } = Object(cause) as { code?: { rejectMessage?: string } };
      throw new Error(code?.rejectMessage ?? messageOf(cause).replace(/\n[^]*/, ''), { cause });
    });
  const order = async (...given: Parameters<typeof call>): Promise<void> => {
    await call(...given);
  };
  const clearUpload = (): Promise<void> => order('clear_chunk_store');

  return {
    id,
    async status() {
      const found = (await call('canister_status')) as { status: object; module_hash: [] | [Uint8Array] };
      const [hash] = found.module_hash;
      return { isRunning: 'running' in found.status, moduleHash: hash && Buffer.from(hash).toString('hex') };
    },
    stop: () => order('stop_canister'),
    start: () => order('start_canister'),
    async upload(wasm) {
      await clearUpload();
      const hashes: unknown[] = [];
      for (let offset = 0; offset < wasm.length; offset += CHUNK_BYTES)
        hashes.push(await call('upload_chunk', { chunk: wasm.subarray(offset, offset + CHUNK_BYTES) }));
      const install = {
        mode: { upgrade: [] },
        target_canister: canister,
        chunk_hashes_list: hashes,
        wasm_module_hash: Buffer.from(moduleHash(wasm), 'hex'),
        arg: upgradeArg(),
      };
      return () => order('install_chunked_code', install);
    },
    clearUpload,
  };
}
