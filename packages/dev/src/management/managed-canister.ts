import { createHash, randomBytes } from 'node:crypto';
import type { Principal } from '@dfinity/principal';
import {
  idleCyclesPerDay,
  installCode,
  loadModule,
  loadSnapshot,
  reject,
  takeSnapshot,
  type CanisterState,
  type Reject,
  type Replica,
  type Snapshot,
} from '#testing';
import { MEMORY_METRICS, QUERY_STATS, type InstallMode, type Optional } from './candid-types.ts';

const MOST_CONTROLLERS = 10;
const MOST_SNAPSHOTS = 10;
const MOST_CHUNKS = 100;
const CHUNK_BYTES = 2 ** 20;

const DEFAULT_SETTINGS = {
  environment_variables: [],
  log_visibility: { controllers: null },
  snapshot_visibility: { controllers: null },
  status_visibility: { controllers: null },
  compute_allocation: 0,
  memory_allocation: 0,
  freezing_threshold: 30 * 86_400,
  reserved_cycles_limit: 5e12,
  wasm_memory_limit: 3 * 2 ** 30,
  wasm_memory_threshold: 0,
  log_memory_limit: 4096,
  minimum_incoming_canister_call_cycles: 0,
};

interface SnapshotInfo {
  id: Uint8Array;
  taken_at_timestamp: bigint;
  total_size: number;
}

/** Thrown to reject a call to the management canister. */
export class ManagementRefusal extends Error {
  readonly reject: Reject;

  constructor(...reason: Parameters<typeof reject>) {
    super(reason[1]);
    this.reject = reject(...reason);
  }
}

const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex');
const sha256 = (bytes: Uint8Array): Uint8Array => createHash('sha256').update(bytes).digest();
const zeros = (names: string[]): object => Object.fromEntries(names.map((name) => [name, 0]));

/** A canister, with what the IC keeps beside it: its settings, uploaded chunks and snapshots. Those last until the server stops. */
export class ManagedCanister {
  private readonly settings: Record<string, unknown> = { ...DEFAULT_SETTINGS };
  private readonly chunks = new Map<string, Uint8Array>();
  private readonly snapshots = new Map<string, { info: SnapshotInfo; snapshot: Snapshot }>();

  constructor(
    private readonly replica: Replica,
    readonly state: CanisterState,
  ) {}

  status(): object {
    const { state } = this;
    const metrics = {
      ...this.ownSizes(),
      snapshots_size: sum(this.listSnapshots().map((info) => info.total_size)),
    };
    const size = sum(Object.values(metrics));
    return {
      status: { [state.status]: null },
      ready_for_migration: state.status === 'stopped',
      version: state.version,
      settings: { ...this.settings, controllers: state.controllers },
      module_hash: state.instance ? [state.instance.module.hash] : [],
      memory_size: size,
      memory_metrics: { ...zeros(MEMORY_METRICS), ...metrics },
      cycles: state.balance,
      reserved_cycles: 0,
      idle_cycles_burned_per_day: idleCyclesPerDay(size),
      query_stats: zeros(QUERY_STATS),
    };
  }

  /** Only the controllers take effect. The rest is kept, for `status` to report. */
  updateSettings({ controllers, ...changes }: Record<string, Optional<unknown>>): void {
    const listed = controllers?.[0] as Principal[] | undefined;
    if (listed && listed.length > MOST_CONTROLLERS)
      throw new ManagementRefusal(
        'badManagementCall',
        `A canister has at most ${MOST_CONTROLLERS} controllers.`,
      );
    this.state.controllers = listed ?? this.state.controllers;
    for (const [name, [value]] of Object.entries(changes)) this.settings[name] = value ?? this.settings[name];
    this.state.version++;
  }

  install(wasm: Uint8Array, mode: InstallMode, caller: Uint8Array, arg: Uint8Array): void {
    const { state } = this;
    if ('install' in mode && state.instance)
      throw new ManagementRefusal(
        'notEmpty',
        `Canister ${state.name} is not empty. Upgrade it, or reinstall to erase it.`,
      );
    if (mode.upgrade && !state.instance)
      throw new ManagementRefusal('noModule', `Canister ${state.name} contains no Wasm module to upgrade.`);
    const [flags] = mode.upgrade ?? [];
    const persistence = flags?.wasm_memory_persistence[0];
    installCode(this.replica.subnet, state, {
      module: loadModule(wasm, state.profiled),
      mode: mode.upgrade ? 'upgrade' : 'install',
      caller,
      arg,
      keepsHeap: persistence && 'keep' in persistence,
      skipsPreUpgrade: flags?.skip_pre_upgrade[0],
    });
  }

  uploadChunk(chunk: Uint8Array): { hash: Uint8Array } {
    const hash = sha256(chunk);
    if (chunk.length > CHUNK_BYTES || (this.chunks.size === MOST_CHUNKS && !this.chunks.has(hex(hash))))
      throw new ManagementRefusal(
        'badManagementCall',
        `The chunk store holds ${MOST_CHUNKS} chunks of at most 1 MiB.`,
      );
    this.chunks.set(hex(hash), chunk);
    return { hash };
  }

  storedChunks(): { hash: Uint8Array }[] {
    return [...this.chunks.keys()].map((key) => ({ hash: Buffer.from(key, 'hex') }));
  }

  clearChunks(): void {
    this.chunks.clear();
  }

  /** The module that these chunks make up, which must have the hash `expected`. */
  joinChunks(hashes: { hash: Uint8Array }[], expected: Uint8Array): Uint8Array {
    if (hashes.length > MOST_CHUNKS)
      throw new ManagementRefusal('badManagementCall', `A module has at most ${MOST_CHUNKS} chunks.`);
    const wasm = Buffer.concat(
      hashes.map(({ hash }) => {
        const chunk = this.chunks.get(hex(hash));
        if (chunk) return chunk;
        throw new ManagementRefusal('badManagementCall', `The chunk ${hex(hash)} has not been uploaded.`);
      }),
    );
    if (hex(sha256(wasm)) === hex(expected)) return wasm;
    throw new ManagementRefusal(
      'badManagementCall',
      `The chunks do not make up a module with the hash ${hex(expected)}.`,
    );
  }

  takeSnapshot(replaced: Uint8Array | undefined): SnapshotInfo {
    if (replaced) this.findSnapshot(replaced);
    else if (this.snapshots.size === MOST_SNAPSHOTS)
      throw new ManagementRefusal(
        'badManagementCall',
        `A canister has at most ${MOST_SNAPSHOTS} snapshots. Replace one.`,
      );
    const snapshot = takeSnapshot(this.state);
    const info = {
      id: Buffer.concat([randomBytes(8), this.state.id.toUint8Array()]),
      taken_at_timestamp: this.replica.subnet.time,
      total_size: sum(Object.values(this.ownSizes())),
    };
    if (replaced) this.deleteSnapshot(replaced);
    this.snapshots.set(hex(info.id), { info, snapshot });
    return info;
  }

  loadSnapshot(id: Uint8Array): void {
    loadSnapshot(this.state, this.findSnapshot(id));
  }

  listSnapshots(): SnapshotInfo[] {
    return [...this.snapshots.values()].map(({ info }) => info);
  }

  deleteSnapshot(id: Uint8Array): void {
    this.findSnapshot(id);
    this.snapshots.delete(hex(id));
  }

  private findSnapshot(id: Uint8Array): Snapshot {
    const found = this.snapshots.get(hex(id));
    if (found) return found.snapshot;
    throw new ManagementRefusal('noSnapshot', `Canister ${this.state.name} has no snapshot ${hex(id)}.`);
  }

  private ownSizes(): Record<string, number> {
    const { instance, stable } = this.state;
    return {
      wasm_memory_size: instance?.heap.byteLength ?? 0,
      stable_memory_size: stable.byteLength,
      wasm_binary_size: instance?.module.installed.length ?? 0,
      wasm_chunk_store_size: this.chunks.size * CHUNK_BYTES,
    };
  }
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
