import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { azleTemplate, engineModule, linkCanister, packBlocks } from '#linker';
import { emitModule, nameSection } from '#linker/wasm';
import { assertMigrationsMatch, findMigrations, findSeeds } from '#migrate';
import { messageOf } from '#schema';
import { readShapes, validateModule } from '#testing';
import { addBoundedWaits } from './bundle/bounded-waits.ts';
import { bundleCanister } from './bundle/bundle.ts';
import { describeBundle } from './bundle/describe-bundle.ts';
import type { Description } from './bundle/description.ts';
import { didFile } from './bundle/did-file.ts';
import { embeddedFiles } from './bundle/embedded-files.ts';
import { exportMethods, injectJavaScript } from './bundle/inject.ts';
import { databaseOfEntry } from './bundle/load-module.ts';
import { schemaParts } from './bundle/schema-parts.ts';
import { refuseToReplaceDatabase } from './bundle/upgrade-guard.ts';
import { blockedDeleteWarnings } from './policies/blocked-deletes.ts';
import { fixedMomentWarnings } from './policies/fixed-moments.ts';
import { findUsedBlocks } from './sample-run/sample-run.ts';

export interface BuildOptions {
  /** The file whose default export is the canister's class, or an array of classes. */
  entry: string;
  /** The folder of migrations. A missing one is empty. */
  migrations?: string;
  /** The folder of seeds. A missing one is empty. */
  seeds?: string;
  /** The file of recorded shapes. A missing one is empty. Without this option the canister reports none. */
  shapes?: string;
  /** The size of SQLite's heap, 64 by default. */
  heapMiB?: number;
  /** Keeps names for stack traces and profiles. The bytes then depend on where the project lies. */
  debug?: boolean;
  /** Leaves out the sample run. The build is quicker, and calls that run JavaScript touch more pages. */
  skipSampleRun?: boolean;
}

export interface BuiltCanister {
  wasm: Uint8Array;
  gzipped: Uint8Array;
  did: string;
  /** Its schema in GraphQL's definition language, if it serves GraphQL. */
  graphql: string | undefined;
  /** The source files that went into it. */
  inputs: string[];
  /** What its owner should know before it is deployed. */
  warnings: string[];
}

/** Builds a canister: a database, an application with a database in it, or a plain Azle canister. */
export async function buildCanister(options: BuildOptions, engine = engineModule): Promise<BuiltCanister> {
  const entry = resolve(options.entry);
  if (!existsSync(entry)) throw new Error(`The entry file ${options.entry} does not exist.`);
  const migrations = options.migrations === undefined ? [] : findMigrations(options.migrations);
  const seeds = options.seeds === undefined ? [] : findSeeds(options.seeds);
  const recorded = options.shapes === undefined ? undefined : readShapes(options.shapes);
  const bundling = {
    embeddedFiles: embeddedFiles(migrations, seeds, recorded?.shapes),
    minify: !options.debug,
  };
  let bundle = await bundleCanister(entry, bundling);
  let description = await describeBundle(bundle.javascript);
  const database = description.database && (await databaseOfEntry(entry));
  const schema = database?.schema;
  if (schema) assertMigrationsMatch(schema, migrations);
  const { inputs } = bundle;
  if (schema) {
    // Only now is it known which parts the schema needs, and that no upgrade need check its classes again.
    const parts = schemaParts(schema);
    bundle = await bundleCanister(entry, { ...bundling, parts, areClassesChecked: true });
    if (parts !== schemaParts()) description = await describeBundle(bundle.javascript);
  }
  const did = didFile(description);

  const linked = bundle.usesEngine ? linkCanister(azleTemplate(), engine(), options.heapMiB) : undefined;
  const module = linked?.module ?? azleTemplate();
  if (!bundle.usesEngine) refuseToReplaceDatabase(module);
  if (bundle.usesCanisterTransport) addBoundedWaits(module);
  injectJavaScript(module, bundle.javascript);
  exportMethods(module, description.methods);
  if (linked && database && !options.skipSampleRun)
    packBlocks(module, linked.areas, findUsedBlocks(linked, database, description));
  module.customs = [{ name: 'icp:public candid:service', bytes: new TextEncoder().encode(did) }];
  if (options.debug) module.customs.push(nameSection(module));
  const wasm = emitModule(module);
  validate(wasm, description);
  const policyWarnings = schema ? [...blockedDeleteWarnings(schema), ...fixedMomentWarnings(schema)] : [];
  const warnings = [...description.warnings, ...policyWarnings, ...(recorded?.warnings ?? [])];
  return {
    wasm,
    gzipped: await compress(wasm),
    did,
    graphql: description.graphql,
    inputs: [...new Set([...inputs, ...bundle.inputs])],
    warnings,
  };
}

/** The IC's limits that a database with many tables meets. */
const SIZE_OF_INTERFACE = /It has \d+ (methods|bytes of method names|bytes of metadata),/;

function validate(wasm: Uint8Array, { database }: Description): void {
  try {
    validateModule(wasm);
  } catch (cause) {
    if (!database || !SIZE_OF_INTERFACE.test(messageOf(cause))) throw cause;
    throw new Error(
      `${messageOf(cause)}\nEach table has five methods of its own. Leave them out with ` +
        'databaseCanister({ schema, tableMethods: false }), or keep some with tableMethods: { only: [...] }. ' +
        'The typed client and the commands need none of them: they use `batch`.',
      { cause },
    );
  }
}

const GZIP_SYSTEM_BYTE = 9;
const UNKNOWN_SYSTEM = 255;

async function compress(wasm: Uint8Array): Promise<Uint8Array> {
  const gzipped = await promisify(gzip)(wasm);
  gzipped[GZIP_SYSTEM_BYTE] = UNKNOWN_SYSTEM;
  return gzipped;
}
