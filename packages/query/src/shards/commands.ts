// What clients and the canisters of a cluster say to each other, as JSON. Canisters are named by their ids in text.
import type { BucketRange, BucketRanges } from './buckets.ts';

/** How a move ends. The home decides it, once. */
export type MoveOutcome = 'switched' | 'cancelled';

export interface Move {
  /** The version of the map that began it. */
  readonly id: number;
  readonly from: string;
  readonly to: string;
  readonly first: number;
  readonly last: number;
  readonly phase: 'copying' | MoveOutcome;
}

export interface MappedShard {
  readonly id: string;
  readonly ranges: BucketRanges;
  /** It is to be emptied, so a rebalance gives it nothing. */
  readonly isDraining: boolean;
}

/** Each bucket is in the ranges of exactly one shard. The home comes first. */
export interface ShardMap {
  readonly version: number;
  readonly shards: readonly MappedShard[];
  readonly move?: Move | undefined;
}

/** What `shard_read` must find true of its canister: it owns just these buckets, or it owns this one. */
export type Ownership = { readonly ranges: BucketRanges } | { readonly bucket: number };

/** Says which rows a canister has, and under which migrations and columns. */
export interface Digest {
  readonly release: string;
  readonly rows: number;
  readonly hash: string;
}

/** A page holds the entries after `from`, through `to`. The stream ends at `end` for now. */
export interface PagePlace {
  readonly from: number;
  readonly to: number;
  readonly end: number;
}

export interface OfMove {
  readonly move: number;
}

/** The commands of `shard_command`, each with its argument and its answer. None does harm by arriving twice, or late. */
export interface ShardCommands {
  // At the home.
  add: [{ readonly shard: string }, ShardMap];
  drain: [{ readonly shard: string }, ShardMap];
  remove: [{ readonly shard: string }, ShardMap];
  /** Does nothing unless the map still has this version. */
  begin: [Pick<Move, 'from' | 'to' | 'first' | 'last'> & { readonly version: number }, ShardMap];
  decide: [OfMove & { readonly outcome: MoveOutcome }, ShardMap];
  finish: [OfMove, ShardMap];
  // At the source of a move.
  send: [OfMove & { readonly range: BucketRange }, { readonly release: string }];
  readPage: [OfMove & { readonly from: number }, PagePlace];
  fence: [OfMove, Digest & { readonly end: number }];
  // At its target. The numbers are how far the stream has come.
  receive: [OfMove & { readonly range: BucketRange; readonly release: string }, number];
  writePage: [OfMove & PagePlace, number];
  install: [OfMove & Digest & { readonly end: number }, null];
  // At both.
  end: [OfMove & { readonly outcome: MoveOutcome }, null];
  /** Whether its tables have the rows of these buckets. */
  has: [{ readonly range: BucketRange }, boolean];
  join: [{ readonly discardRows: boolean; readonly release: string }, null];
  // Copied tables. A later `stamp` is of a later state of the home.
  digestCopies: [object, Digest & { readonly stamp: number }];
  readCopies: [{ readonly from: number }, PagePlace];
  writeCopies: [PagePlace & { readonly stamp: number }, null];
  /** False if the pages did not add up to the digest. */
  installCopies: [Digest & { readonly stamp: number }, boolean];
}

export type CommandName = keyof ShardCommands;
export type CommandArgument<Name extends CommandName> = ShardCommands[Name][0];
export type CommandAnswer<Name extends CommandName> = ShardCommands[Name][1];
