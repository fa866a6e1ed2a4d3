import { Principal } from '@dfinity/principal';
import { shardMethods } from '#protocol';
import {
  COMMAND_FORMS,
  holdsRange,
  isShardMap,
  parseAs,
  type CommandAnswer,
  type CommandArgument,
  type CommandName,
  type Form,
  type ShardMap,
} from '#query';
import { failure, hasCode, invalidQuery, type CisternError } from '#schema';
import { messageFor, Messenger } from '../calls/messenger.ts';
import { remoteMethod, type RemoteMethod } from '../calls/remote-method.ts';
import { backOff } from '../transactions/back-off.ts';
import type { Transport } from '../transport.ts';
import type { PrincipalLike } from '../transports/shared.ts';

export interface ClusterSettings {
  readonly resends: number;
  readonly byConsensus: boolean;
  readonly moveRetries: number;
  readonly maxRetryDelay: number;
}

export const CLUSTER_DEFAULTS: ClusterSettings = {
  resends: 3,
  byConsensus: false,
  moveRetries: 60,
  maxRetryDelay: 10_000,
};
const FIRST_WAIT_MS = 200;
const LONGEST_WAIT_MS = 2000;
/** The node that gives the map may be behind, so it is read this often before a refusal is believed. */
const READS_OF_A_STILL_MAP = 3;

const METHODS = /* @__PURE__ */ shardMethods();
const MAP = /* @__PURE__ */ remoteMethod<string>(METHODS.map);
const COMMAND = /* @__PURE__ */ remoteMethod<{ answer: string; page: Uint8Array }>(METHODS.command);

function readAnswer(form: Form, json: string): unknown {
  const answer = parseAs(form, json);
  if (answer !== undefined) return answer;
  throw failure('MALFORMED_MESSAGE', 'A shard has sent a map or an answer that cannot be read.');
}

/** A shard has refused because of where rows are, and has applied nothing. */
export const isMisrouted = (error: unknown): error is CisternError =>
  hasCode(error, 'WRONG_SHARD', 'SHARD_BUSY');

/** The canister has run nothing. It may have left the cluster, and been deleted, since the map was read. */
const isUnreachable = (error: unknown): boolean =>
  hasCode(error, 'CALL_REJECTED', 'CANISTER_STOPPED', 'OUT_OF_CYCLES');

export const ownerIn = ({ shards }: ShardMap, bucket: number): string =>
  shards.find(({ ranges }) => holdsRange(ranges, [bucket, bucket]))?.id ?? '';

export function canisterIdText(id: PrincipalLike | string): string {
  try {
    return (
      typeof id === 'string' ? Principal.fromText(id) : Principal.fromUint8Array(id.toUint8Array())
    ).toText();
  } catch {
    return invalidQuery(undefined, "A shard is named by its canister's id, as text or as a Principal.");
  }
}

/** Calls one of a shard's query methods, or the update that stands in for it where strangers' cycles are counted. */
export async function askShard<Result>(
  messenger: Messenger,
  method: RemoteMethod<Result>,
  ...args: unknown[]
): Promise<Result> {
  const message = messageFor(method, args);
  try {
    return await messenger.repeat(method, message);
  } catch (error) {
    if (!hasCode(error, 'METERED_CALL_NEEDED')) throw error;
    return messenger.consensus().repeat({ ...method, name: `metered_${method.name}` }, message);
  }
}

/** A client's way to the canisters of a cluster, and what it last heard of the map. */
export class Cluster {
  readonly home: string;
  readonly settings: ClusterSettings;
  readonly #transportFor: (canisterId: string) => Transport;
  readonly #messengers = new Map<string, Messenger>();
  /** One node could name any canister as a shard. So writes and proofs go only by a map that came through consensus. */
  #known: { agreed?: ShardMap; latest?: ShardMap } = {};

  constructor(
    home: PrincipalLike | string,
    transportFor: (canisterId: string) => Transport,
    settings = CLUSTER_DEFAULTS,
  ) {
    this.home = canisterIdText(home);
    this.settings = settings;
    this.#transportFor = transportFor;
  }

  messenger(id: string = this.home): Messenger {
    let messenger = this.#messengers.get(id);
    if (!messenger) {
      const transport = this.#transportFor(id);
      const { query, update } = Object(transport) as Partial<Transport>;
      if (!query || !update)
        invalidQuery(
          undefined,
          'The function of connectShards must return a transport, such as agentTransport(agent, id).',
        );
      messenger = new Messenger(transport, this.settings.resends, this.settings.byConsensus);
      this.#messengers.set(id, messenger);
    }
    return messenger;
  }

  uses(transport: Transport): boolean {
    return [...this.#messengers.values()].some((messenger) => messenger.transport === transport);
  }

  /** The same cluster, with its reads made in the other way. Both know one map. */
  withReads(byConsensus: boolean): Cluster {
    if (byConsensus === this.settings.byConsensus) return this;
    const other = new Cluster(this.home, (id) => this.messenger(id).transport, {
      ...this.settings,
      byConsensus,
    });
    other.#known = this.#known;
    return other;
  }

  async map(isAgreed = true): Promise<ShardMap> {
    return (
      (isAgreed || this.settings.byConsensus ? this.#known.agreed : this.#known.latest) ??
      this.refresh(isAgreed)
    );
  }

  async refresh(isAgreed = true): Promise<ShardMap> {
    const messenger = isAgreed ? this.messenger().consensus() : this.messenger();
    const map = readAnswer(isShardMap, await askShard(messenger, MAP)) as ShardMap;
    if (messenger.byConsensus) this.#known.agreed = map;
    return (this.#known.latest = map);
  }

  /** Runs `attempt` with the map that is known, and again with a fresh one for as long as shards refuse because rows move. */
  async withMap<Result>(isAgreed: boolean, attempt: (map: ShardMap) => Promise<Result>): Promise<Result> {
    const { moveRetries, maxRetryDelay } = this.settings;
    let map = await this.map(isAgreed);
    let stillReads = 0;
    // Set once a keyed write has had no answer. Its key moves with its tenant, so it is safe to send on.
    let lost: CisternError | undefined;
    const giveUp = (error: unknown): unknown =>
      lost ? failure('UNKNOWN_OUTCOME', lost.message, {}, { cause: error }) : error;
    for (let retries = 0; ; retries++) {
      let refusal: unknown;
      try {
        return await attempt(map);
      } catch (error) {
        const wasLost =
          hasCode(error, 'UNKNOWN_OUTCOME') && (isMisrouted(error.cause) || isUnreachable(error.cause));
        if (wasLost) lost = error;
        refusal = wasLost ? error.cause : error;
      }
      if (!(isMisrouted(refusal) || isUnreachable(refusal)) || retries >= moveRetries) throw giveUp(refusal);
      // The first refusal is most often that of a stale map, which needs no wait.
      if (retries > 0) await backOff(retries, FIRST_WAIT_MS, Math.min(maxRetryDelay, LONGEST_WAIT_MS));
      const { version } = map;
      map = await this.refresh(isAgreed).catch((error: unknown) => Promise.reject(giveUp(error) as Error));
      if (map.version === version && isUnreachable(refusal)) throw giveUp(refusal);
      stillReads = map.version === version && !map.move ? stillReads + 1 : 0;
      if (stillReads === READS_OF_A_STILL_MAP) throw giveUp(refusal);
    }
  }

  /** Makes a call at the owner of a bucket. */
  atTenant<Result>(
    bucket: number,
    call: (messenger: Messenger) => Promise<Result>,
    isAgreed = true,
  ): Promise<Result> {
    return this.withMap(isAgreed, (map) => call(this.messenger(ownerIn(map, bucket))));
  }

  async command<Name extends CommandName>(
    id: string,
    name: Name,
    argument: CommandArgument<Name>,
    page?: Uint8Array,
  ): Promise<CommandAnswer<Name>> {
    return (await this.commandWithPage(id, name, argument, page)).answer;
  }

  async commandWithPage<Name extends CommandName>(
    id: string,
    name: Name,
    argument: CommandArgument<Name>,
    given: Uint8Array = new Uint8Array(),
  ): Promise<{ answer: CommandAnswer<Name>; page: Uint8Array }> {
    const text = JSON.stringify({ ...argument, name, home: this.home });
    const message = messageFor(COMMAND, [
      { kind: 'text', value: text },
      { kind: 'blob', value: given },
    ]);
    const { answer, page } = await this.messenger(id).repeat(COMMAND, message);
    return { answer: readAnswer(COMMAND_FORMS[name][1], answer) as CommandAnswer<Name>, page };
  }
}
