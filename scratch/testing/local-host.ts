import type { Principal } from '@dfinity/principal';
import { Signer } from './certificates/signer.ts';
import { internal } from './internal.ts';
import { LocalCanister, type CodeOptions } from './local-canister.ts';
import { DEFAULT_CONTROLLER, localCanisterId, toPrincipal, type PrincipalLike } from './principals.ts';
import { CanisterState } from './replica/canister-state.ts';
import { Management } from './replica/management.ts';
import { Replica } from './replica/replica.ts';
import type { Subnet } from './replica/subnet.ts';

/** The options of a `LocalHost`. */
export interface LocalHostOptions {
  /** Whether instructions include the IC's charges for each page touched and written. Off by default. */
  pageCharges?: boolean;
  /** Decides what `raw_rand` returns, and the root key. */
  seed?: number | string;
  /** Where the clock starts; 1 January 2026 by default. It stands still until it is moved. */
  time?: Date;
  /** Hears all that canisters print, in queries too, and their traps. */
  onLog?: (message: string, canister: Principal) => void;
}

/** The options for making a canister in a `LocalHost`. */
export interface CreateOptions {
  /** Becomes the controller; `testPrincipal('controller')` by default. */
  sender?: PrincipalLike;
  id?: PrincipalLike;
}

const NANOSECONDS = 1_000_000n;
const START_TIME = new Date('2026-01-01T00:00:00Z');
const START_CYCLES = 10n ** 15n;

/**
 * Runs canister Wasm in this process behind the IC's system interface. Every run is deterministic.
 *
 * @example
 * const canister = new LocalHost().install(wasm, { arg: initArg([principal]) });
 * const db = connect(schema, canister.transport(principal));
 */
export class LocalHost {
  readonly [internal]: Replica;

  constructor({ pageCharges = false, seed = 0, time = START_TIME, onLog }: LocalHostOptions = {}) {
    const subnet: Subnet = {
      time: BigInt(time.getTime()) * NANOSECONDS,
      pageCharges,
      signer: new Signer(Buffer.from(String(seed)), () => subnet.time),
      onLog,
    };
    this[internal] = new Replica(subnet, new Management(seed));
  }

  get time(): Date {
    return new Date(Number(this[internal].subnet.time / NANOSECONDS));
  }

  /** The key that verifies this host's certificates, in DER, as agents take it. */
  get rootKey(): Uint8Array {
    return this[internal].subnet.signer.rootKey.slice();
  }

  /** Makes an empty canister, for when its id is needed before its code. */
  create({ sender = DEFAULT_CONTROLLER, id }: CreateOptions = {}): LocalCanister {
    const replica = this[internal];
    const state = new CanisterState(
      id ? toPrincipal(id) : this.freeId(),
      [toPrincipal(sender)],
      START_CYCLES,
    );
    if (replica.find(state.id.toUint8Array())) throw new Error(`There is already a canister ${state.name}.`);
    replica.canisters.push(state);
    return new LocalCanister(replica, state);
  }

  /** Makes a canister and installs a module, gzipped or not. Timers that `init` sets have not fired yet. */
  install(wasm: Uint8Array, options: CreateOptions & CodeOptions = {}): LocalCanister {
    const canister = this.create(options);
    canister.install(wasm, options);
    return canister;
  }

  /** Fires the timers that are due, and ends the bounded waits whose time is up. */
  tick(): void {
    this[internal].tick();
  }

  /** Moves the clock forward, then ticks. */
  advanceTime(milliseconds: number): void {
    if (!(milliseconds >= 0)) throw new RangeError(`Time only moves forward, so not by ${milliseconds} ms.`);
    this[internal].subnet.time += BigInt(Math.round(milliseconds)) * NANOSECONDS;
    this.tick();
  }

  private freeId(): Principal {
    for (let index = 0; ; index++) {
      const id = localCanisterId(index);
      if (!this[internal].find(id.toUint8Array())) return id;
    }
  }
}
