import type { Principal } from '@dfinity/principal';
import type { Transport } from '#client';
import { NO_ARGUMENTS } from './arguments.ts';
import { noCost, type CallCost } from './cost.ts';
import { internal } from './internal.ts';
import { loadModule } from './module/canister-module.ts';
import { toPrincipal, type PrincipalLike } from './principals.ts';
import { CallRejected, reject } from './rejection.ts';
import type { Outcome, Request } from './replica/call-context.ts';
import type { LogRecord } from './replica/canister-log.ts';
import type { CanisterState } from './replica/canister-state.ts';
import { installCode, type Installation, type InstallCost } from './replica/install.ts';
import { query } from './replica/query.ts';
import type { Replica } from './replica/replica.ts';
import { loadSnapshot, takeSnapshot, type Snapshot } from './replica/snapshot.ts';

/** The options of a call to a `LocalCanister`. */
export interface CallOptions {
  /** The caller; anonymous by default. */
  sender?: PrincipalLike;
}

/** The options of an update call to a `LocalCanister`. */
export interface UpdateOptions extends CallOptions {
  /** Sends the call as a canister would: past `inspect_message`, and without the ingress fee. */
  fromCanister?: boolean;
}

/** The options of an install or an upgrade. */
export interface CodeOptions {
  /** The Candid message for `init` or `post_upgrade`; one with no values by default. */
  arg?: Uint8Array;
  /** It must be a controller, and is the first of them by default. */
  sender?: PrincipalLike;
}

/** A call's reply, as Candid bytes, and what the call cost. */
export interface CallResult extends CallCost {
  reply: Uint8Array;
}

/** A canister's code and memory at one moment, which `loadSnapshot` brings back. */
export interface CanisterSnapshot {
  readonly [internal]: Snapshot;
}

/** A canister in a `LocalHost`. Whatever is rejected throws a `CallRejected`. */
export class LocalCanister {
  readonly [internal]: { replica: Replica; state: CanisterState };

  /** @internal A host makes its canisters. */
  constructor(replica: Replica, state: CanisterState) {
    this[internal] = { replica, state };
  }

  get id(): Principal {
    return this[internal].state.id;
  }

  get status(): 'running' | 'stopping' | 'stopped' {
    return this[internal].state.status;
  }

  get controllers(): Principal[] {
    return [...this[internal].state.controllers];
  }

  set controllers(controllers: readonly PrincipalLike[]) {
    this[internal].state.controllers = controllers.map(toPrincipal);
  }

  get cycles(): bigint {
    return this[internal].state.balance;
  }

  set cycles(balance: bigint) {
    this[internal].state.balance = balance;
  }

  /** What updates, timers, installs and upgrades have printed, and their traps. Queries leave no record. */
  get logs(): LogRecord[] {
    return [...this[internal].state.log.records];
  }

  get heapBytes(): number {
    return this[internal].state.instance?.heap.byteLength ?? 0;
  }

  get stableBytes(): number {
    return this[internal].state.stable.byteLength;
  }

  /** A copy of a range of stable memory, or of all of it. */
  readStable(offset = 0, length = this.stableBytes - offset): Uint8Array {
    if (offset < 0 || length < 0 || offset + length > this.stableBytes) {
      throw new RangeError(`Stable memory has ${this.stableBytes} bytes, so not ${length} at ${offset}.`);
    }
    return this[internal].state.stable.read(offset, new Uint8Array(length));
  }

  /** The content of an `icp:` section of the module, such as `candid:service`. */
  metadata(name: string): Uint8Array | undefined {
    return this[internal].state.instance?.module.metadata.get(name)?.bytes.slice();
  }

  /** Fires the timers that are due, then runs the call, and all calls that it leads to, to the end. */
  update(method: string, arg: Uint8Array = NO_ARGUMENTS, options: UpdateOptions = {}): CallResult {
    const { replica, state } = this[internal];
    const outcomes: Outcome[] = [];
    replica.submit(state, request(method, arg, options), !options.fromCanister, (outcome) =>
      outcomes.push(outcome),
    );
    if (!outcomes[0]) throw new Error(`The call to ${method} waits for a message that is held back.`);
    return resultOf(outcomes[0]);
  }

  /** Runs a query call. Whatever it changes is discarded. */
  query(method: string, arg: Uint8Array = NO_ARGUMENTS, options: CallOptions = {}): CallResult {
    const { replica, state } = this[internal];
    return resultOf(query(replica, state, request(method, arg, options)));
  }

  /** A transport for the typed client, which calls as `sender`. It verifies certified reads by the host's key and clock. */
  transport(sender?: PrincipalLike, { fromCanister }: Pick<UpdateOptions, 'fromCanister'> = {}): Transport {
    const { replica, state } = this[internal];
    const { subnet } = replica;
    const trust = {
      canisterId: state.id,
      rootKey: () => subnet.signer.rootKey,
      now: () => Number(subnet.signer.now() / 1_000_000n),
    };
    const transport: Transport = {
      trust,
      // Most tests make no certified read, and need not wait for an agent to load.
      readCertified: async (read) =>
        (await import('#client/certified')).verifying(transport).readCertified?.(read),
      query: (method, arg) => Promise.resolve().then(() => this.query(method, arg, { sender }).reply),
      update: async (method, arg) => {
        const outcome = await new Promise<Outcome>((done) => {
          replica.submit(state, request(method, arg, { sender }), !fromCanister, done);
        });
        return resultOf(outcome).reply;
      },
    };
    return transport;
  }

  /** Installs a module, gzipped or not. All that the canister held is erased. */
  install(wasm: Uint8Array, options: CodeOptions = {}): InstallCost {
    return this.installCode(wasm, 'install', options);
  }

  /** Keeps stable memory and drops the heap. If it traps, the old code goes on with all its state. */
  upgrade(wasm: Uint8Array, options: CodeOptions = {}): InstallCost {
    return this.installCode(wasm, 'upgrade', options);
  }

  /** Refuses new calls from now on. The canister is `stopping` while it still waits for responses. */
  stop(): void {
    this[internal].state.setRunning(false);
  }

  /** Lets a stopped canister take calls again. */
  start(): void {
    this[internal].state.setRunning(true);
  }

  /**
   * Copies the canister's code, heap, stable memory and certified data, as the IC's canister snapshots do.
   *
   * @example
   * const snapshot = canister.takeSnapshot();
   * canister.upgrade(nextRelease, { arg: upgradeArg() });
   * canister.loadSnapshot(snapshot);
   */
  takeSnapshot(): CanisterSnapshot {
    return { [internal]: takeSnapshot(this[internal].state) };
  }

  /** Replaces the canister's code and memory with a snapshot's, which may be another canister's. No hook runs. */
  loadSnapshot(snapshot: CanisterSnapshot): void {
    loadSnapshot(this[internal].state, snapshot[internal]);
  }

  private installCode(wasm: Uint8Array, mode: Installation['mode'], options: CodeOptions): InstallCost {
    const { replica, state } = this[internal];
    const caller = toPrincipal(options.sender ?? state.controllers[0]).toUint8Array();
    if (!state.isController(caller)) {
      throw new CallRejected(
        reject('notController', `Only the controllers of canister ${state.name} can install code.`),
        noCost(),
      );
    }
    if (mode === 'upgrade' && !state.instance) {
      throw new CallRejected(
        reject('noModule', `Canister ${state.name} contains no Wasm module to upgrade.`),
        noCost(),
      );
    }
    const module = loadModule(wasm, state.profiled);
    return installCode(replica.subnet, state, { module, mode, caller, arg: options.arg ?? NO_ARGUMENTS });
  }
}

function request(method: string, arg: Uint8Array, { sender }: CallOptions): Request {
  return { caller: toPrincipal(sender).toUint8Array(), method, arg };
}

function resultOf({ response, cost }: Outcome): CallResult {
  if ('reply' in response) return { reply: response.reply, ...cost };
  throw new CallRejected(response, cost);
}
