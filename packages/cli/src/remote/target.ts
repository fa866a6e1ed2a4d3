import { Principal } from '@dfinity/principal';
import type { Command } from 'commander';
import { readDevServer } from '#dev/server-file';
import { findProject } from '#toolchain';
import { findEnvironment } from './icp-project.ts';

export interface TargetOptions {
  environment?: string;
  url?: string;
  canister?: string;
  identity?: string;
  rootKey?: string;
}

/** A database, and how to reach it. */
export interface Target {
  readonly url: string;
  readonly canister: string;
  /** The path of a PEM file, or `anonymous`. */
  readonly identity: string;
  readonly rootKey: Uint8Array | 'fetch' | 'mainnet';
  /** The root key was not fetched from this network, so it may be that of another. */
  readonly mayHaveWrongKey: boolean;
}

export const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/;

export function withTargetOptions(command: Command): Command {
  return command
    .optionsGroup('Which database (by default, that of the running `cistern dev`):')
    .option('-e, --environment <name>', 'an environment of icp.yaml, such as ic for mainnet')
    .option('--url <url>', 'a network by its address, such as https://icp-api.io for mainnet')
    .option('--canister <id>', "the database's canister id, or its name in the project")
    .option('--identity <pem>', 'a key file of dfx or icp to sign with, or "anonymous"')
    .option(
      '--root-key <key>',
      'in hex, "fetch" or "mainnet" (default: "fetch" on loopback, else "mainnet")',
    );
}

/** Nothing is assumed about a network: it is the development server, or the one that `--environment` or `--url` names. */
export function resolveTarget({ environment, url, ...options }: TargetOptions): Target {
  if (environment === undefined)
    return url === undefined ? developmentTarget(options) : targetAt(url, options);
  if (url !== undefined) throw new Error('Give --environment or --url, and not both.');
  return environmentTarget(environment, options);
}

function environmentTarget(name: string, { canister, identity, rootKey }: TargetOptions): Target {
  const environment = findEnvironment(name);
  const wanted = canister ?? findProject().database.name;
  const id = environment.canisterIds.get(wanted) ?? (isPrincipal(wanted) ? wanted : undefined);
  if (id === undefined) {
    const known = [...environment.canisterIds.keys()].join(', ') || 'none';
    throw new Error(
      `The environment "${name}" has no canister "${wanted}". It has: ${known}. Deploy it, or record its id with \`icp canister link\`.`,
    );
  }
  if (identity === undefined) {
    throw new Error(
      'With --environment, say who calls: --identity <file.pem>, or --identity anonymous. `icp identity export NAME` prints a key file.',
    );
  }
  return targetAt(environment.url, { canister: id, identity, rootKey: rootKey ?? environment.rootKey });
}

function targetAt(url: string, { canister, identity, rootKey }: TargetOptions): Target {
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
    throw new Error(`--url takes an address such as https://icp-api.io, and "${url}" is none.`);
  }
  if (canister === undefined) throw new Error('With --url, name the database: --canister <id>.');
  if (identity === undefined)
    throw new Error('With --url, say who calls: --identity <file.pem>, or --identity anonymous.');
  const { origin, hostname } = new URL(url);
  const key = parseRootKey(rootKey ?? (LOOPBACK.test(hostname) ? 'fetch' : 'mainnet'));
  return {
    url: origin,
    canister: canisterId(canister),
    identity,
    rootKey: key,
    mayHaveWrongKey: key !== 'fetch',
  };
}

function developmentTarget({ canister, identity, rootKey }: TargetOptions): Target {
  const project = findProject();
  const server = readDevServer(project.root);
  if (!server) {
    throw new Error(
      'No development server is running for this project. Start `cistern dev`, or name a network with --environment or --url.',
    );
  }
  const name = canister ?? project.database.name;
  return {
    url: server.url,
    canister: canisterId(new Map(Object.entries(server.canisters)).get(name) ?? name),
    identity: identity ?? server.identity,
    rootKey: parseRootKey(rootKey ?? server.rootKey),
    mayHaveWrongKey: rootKey !== undefined,
  };
}

function isPrincipal(text: string): boolean {
  try {
    Principal.fromText(text);
    return true;
  } catch {
    return false;
  }
}

function canisterId(text: string): string {
  if (isPrincipal(text)) return Principal.fromText(text).toText();
  throw new Error(`"${text}" is not a canister id.`);
}

function parseRootKey(text: string): Target['rootKey'] {
  if (text === 'fetch' || text === 'mainnet') return text;
  if (/^[\da-f]{266}$/i.test(text)) return new Uint8Array(Buffer.from(text, 'hex'));
  throw new Error('--root-key takes "fetch", "mainnet", or the key in 266 hex digits.');
}
