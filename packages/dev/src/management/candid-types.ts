// The management canister's Candid types, as far as the development server uses them.
import { IDL } from '@dfinity/candid';

const { Bool, Nat, Nat64, Null, Opt, Principal, Record, Text, Variant, Vec } = IDL;

/** How @dfinity/candid gives an `opt`. */
export type Optional<Value> = [] | [Value];

function each(names: string[], type: IDL.Type): Record<string, IDL.Type> {
  return Object.fromEntries(names.map((name) => [name, type]));
}

export const Bytes = Vec(IDL.Nat8);
export const ChunkHash = Record({ hash: Bytes });

const Visibility = Variant({ controllers: Null, public: Null, allowed_viewers: Vec(Principal) });

const SETTINGS: Record<string, IDL.Type> = {
  controllers: Vec(Principal),
  environment_variables: Vec(Record({ name: Text, value: Text })),
  ...each(['log_visibility', 'snapshot_visibility', 'status_visibility'], Visibility),
  ...each(['compute_allocation', 'memory_allocation', 'freezing_threshold', 'reserved_cycles_limit'], Nat),
  ...each(['wasm_memory_limit', 'wasm_memory_threshold', 'log_memory_limit'], Nat),
  minimum_incoming_canister_call_cycles: Nat,
};

export const SettingChanges = Record(
  Object.fromEntries(Object.entries(SETTINGS).map(([name, type]) => [name, Opt(type)])),
);

export const InstallMode = Variant({
  install: Null,
  reinstall: Null,
  upgrade: Opt(
    Record({
      skip_pre_upgrade: Opt(Bool),
      wasm_memory_persistence: Opt(Variant({ keep: Null, replace: Null })),
    }),
  ),
});

export interface InstallMode {
  install?: null;
  upgrade?: Optional<{ skip_pre_upgrade: Optional<boolean>; wasm_memory_persistence: Optional<object> }>;
}

export const MEMORY_METRICS = [
  'wasm_memory_size',
  'stable_memory_size',
  'global_memory_size',
  'wasm_binary_size',
  'custom_sections_size',
  'canister_history_size',
  'wasm_chunk_store_size',
  'snapshots_size',
  'log_memory_store_size',
];

export const QUERY_STATS = [
  'num_calls_total',
  'num_instructions_total',
  'request_payload_bytes_total',
  'response_payload_bytes_total',
];

export const CanisterStatus = Record({
  status: Variant(each(['running', 'stopping', 'stopped'], Null)),
  ready_for_migration: Bool,
  version: Nat64,
  settings: Record(SETTINGS),
  module_hash: Opt(Bytes),
  memory_metrics: Record(each(MEMORY_METRICS, Nat)),
  query_stats: Record(each(QUERY_STATS, Nat)),
  ...each(['memory_size', 'cycles', 'reserved_cycles', 'idle_cycles_burned_per_day'], Nat),
});

export const SnapshotInfo = Record({ id: Bytes, taken_at_timestamp: Nat64, total_size: Nat64 });
