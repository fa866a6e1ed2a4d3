import type { LocalRunner } from '#database';
import type { Schema, TableDef } from '#schema';
import type { Endpoint } from './candid/endpoint.ts';

/** What an extension is told of its canister, at build time as well as in the canister. */
export interface ExtensionSetup {
  readonly schema: Schema;
  /** The tables that calls from outside may reach. */
  readonly exposed: readonly TableDef[];
}

/** A part that a canister has only if it asks for it, so that other canisters carry none of its code. */
export interface Extension {
  /** Its methods. They take the same path as the database's own: guard, budgets and `inspect_message`. */
  endpoints?(setup: ExtensionSetup): readonly Endpoint[];
  /** Runs at init and upgrade, after the migrations and seeds. A `CisternError` refuses the install. */
  start?(runner: LocalRunner): void;
}
