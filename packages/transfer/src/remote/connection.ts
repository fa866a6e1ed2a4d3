import { messageFor, type Cluster, type Messenger, type RemoteMethod } from '#client';

/** How a transfer speaks to whoever started it. */
export interface Dialog {
  /** Tells something that is no part of the result. */
  note(text: string): void;
  /** Starts a piece of long work, and gives the way to say how far it has come. */
  progress(): (text: string) => void;
  /** Throws unless the user agrees. `flag` is the way to agree beforehand. */
  confirm(warning: string, flag: string): Promise<void>;
}

/** A database to move data to or from. */
export interface Connection {
  readonly messenger: Messenger;
  /** Names the canister and its network. */
  readonly name: string;
  readonly dialog: Dialog;
  /** Set if the canister is the home of several, and the whole cluster is meant. */
  readonly shards?: Shards | undefined;
}

/** The canisters of a cluster. */
export interface Shards {
  readonly cluster: Cluster;
  /** A connection to one of them alone. */
  at(id: string): Connection;
}

/** Makes a call that does no harm when it arrives twice, and again if its answer is lost. */
export function insist<Result>(
  messenger: Messenger,
  endpoint: RemoteMethod<Result>,
  ...args: unknown[]
): Promise<Result> {
  return messenger.repeat(endpoint, messageFor(endpoint, args));
}
