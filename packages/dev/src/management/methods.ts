import { IDL } from '@dfinity/candid';
import type { Principal } from '@dfinity/principal';
import {
  Bytes,
  CanisterStatus,
  ChunkHash,
  InstallMode,
  SettingChanges,
  SnapshotInfo,
  type Optional,
} from './candid-types.ts';
import { ManagementRefusal, type ManagedCanister } from './managed-canister.ts';

/** Each method takes one record, which names a canister, and is for that canister's controllers. */
export interface ManagementMethod {
  /** The field that names the canister: `canister_id` by default. */
  target?: string;
  /** The record's other fields. */
  fields?: Record<string, IDL.Type>;
  result?: IDL.Type;
  /** It may be called as a query too. */
  isQuery?: boolean;
  run: (canister: ManagedCanister, args: never, caller: Uint8Array) => unknown;
}

interface Install {
  mode: InstallMode;
  arg: Uint8Array;
}

interface ChunkedInstall extends Install {
  store_canister: Optional<Principal>;
  chunk_hashes_list: { hash: Uint8Array }[];
  wasm_module_hash: Uint8Array;
}

interface NewSnapshot {
  replace_snapshot: Optional<Uint8Array>;
  uninstall_code: Optional<boolean>;
}

const METHODS: Record<string, ManagementMethod> = {
  canister_status: { result: CanisterStatus, isQuery: true, run: (canister) => canister.status() },
  update_settings: {
    fields: { settings: SettingChanges },
    run: (canister, { settings }: { settings: Record<string, Optional<unknown>> }) =>
      canister.updateSettings(settings),
  },
  start_canister: { run: ({ state }) => state.setRunning(true) },
  // The server runs every call to its end before it takes another, so a canister has nothing to wait for.
  stop_canister: { run: ({ state }) => state.setRunning(false) },

  install_code: {
    fields: { mode: InstallMode, arg: Bytes, wasm_module: Bytes },
    run: (canister, { mode, arg, wasm_module }: Install & { wasm_module: Uint8Array }, caller) =>
      canister.install(wasm_module, mode, caller, arg),
  },
  upload_chunk: {
    fields: { chunk: Bytes },
    result: ChunkHash,
    run: (canister, { chunk }: { chunk: Uint8Array }) => canister.uploadChunk(chunk),
  },
  stored_chunks: { result: IDL.Vec(ChunkHash), run: (canister) => canister.storedChunks() },
  clear_chunk_store: { run: (canister) => canister.clearChunks() },
  install_chunked_code: {
    target: 'target_canister',
    fields: {
      mode: InstallMode,
      arg: Bytes,
      store_canister: IDL.Opt(IDL.Principal),
      chunk_hashes_list: IDL.Vec(ChunkHash),
      wasm_module_hash: Bytes,
    },
    run: (canister, args: ChunkedInstall, caller) => {
      if (args.store_canister.some((store) => store.toText() !== canister.state.name))
        throw new ManagementRefusal(
          'badManagementCall',
          "The development server installs only from a canister's own chunks.",
        );
      const wasm = canister.joinChunks(args.chunk_hashes_list, args.wasm_module_hash);
      canister.install(wasm, args.mode, caller, args.arg);
    },
  },

  take_canister_snapshot: {
    fields: { replace_snapshot: IDL.Opt(Bytes), uninstall_code: IDL.Opt(IDL.Bool) },
    result: SnapshotInfo,
    run: (canister, { replace_snapshot, uninstall_code }: NewSnapshot) => {
      if (uninstall_code[0])
        throw new ManagementRefusal('badManagementCall', 'The development server cannot uninstall code.');
      return canister.takeSnapshot(replace_snapshot[0]);
    },
  },
  list_canister_snapshots: { result: IDL.Vec(SnapshotInfo), run: (canister) => canister.listSnapshots() },
  load_canister_snapshot: {
    fields: { snapshot_id: Bytes },
    run: (canister, { snapshot_id }: { snapshot_id: Uint8Array }) => canister.loadSnapshot(snapshot_id),
  },
  delete_canister_snapshot: {
    fields: { snapshot_id: Bytes },
    run: (canister, { snapshot_id }: { snapshot_id: Uint8Array }) => canister.deleteSnapshot(snapshot_id),
  },
};

export const MANAGEMENT_METHODS: ReadonlyMap<string, ManagementMethod> = new Map(Object.entries(METHODS));
