import * as candid from '@dfinity/candid';
import * as principal from '@dfinity/principal';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import * as z from 'zod';
import * as schemaPackage from '#public';
import type { BuildOptions } from './build-canister.ts';
import { loadModule } from './bundle/load-module.ts';

/** One canister of a project: how to build it, and where the results go. */
export interface ProjectCanister extends BuildOptions {
  name: string;
  /** The gzipped module. */
  wasmFile: string;
  didFile: string;
  /** Only a canister that serves GraphQL has one. */
  graphqlFile: string;
}

/** A folder with a package.json, whose `cistern` field may change the defaults. All paths are absolute. */
export interface Project {
  root: string;
  /** The file that exports `schema`. */
  schema: string;
  /** Where the build writes that file without its decorators. */
  schemaModule: string;
  migrations: string;
  seeds: string;
  database: ProjectCanister;
  /** The database, then the project's other canisters. */
  canisters: ProjectCanister[];
}

const path = z.string().min(1);
const canisterName = z.string().regex(/^\w[\w-]*$/, 'Use letters, digits, _ and - in the name of a canister');
const Settings = z.strictObject({
  name: canisterName.default('db'),
  entry: path.default('src/db.ts'),
  schema: path.default('src/schema.ts'),
  migrations: path.default('migrations'),
  seeds: path.default('seeds'),
  output: path.default('build'),
  shapes: path.optional(),
  heapMiB: z.int().optional(),
  /** The entry files of other canisters, by name. */
  canisters: z.record(canisterName, path).default({}),
});

/** The project around a folder. With no package.json in or above it, the folder itself is the project. */
export function findProject(folder = '.'): Project {
  let root = resolve(folder);
  while (!existsSync(join(root, 'package.json'))) {
    if (root === dirname(root)) return projectAt(resolve(folder));
    root = dirname(root);
  }
  return projectAt(root);
}

export function projectAt(root: string): Project {
  const manifest = join(root, 'package.json');
  const parsed = Settings.safeParse(readManifest(manifest).cistern ?? {});
  if (!parsed.success)
    throw new Error(`The "cistern" field of ${manifest} is wrong.\n${z.prettifyError(parsed.error)}`);
  const settings = parsed.data;
  if (Object.hasOwn(settings.canisters, settings.name)) {
    throw new Error(`In ${manifest}, "${settings.name}" names both the database and another canister.`);
  }

  const at = (...parts: string[]): string => resolve(root, ...parts);
  const canister = (name: string, entry: string): ProjectCanister => ({
    name,
    entry: at(entry),
    wasmFile: at(settings.output, `${name}.wasm.gz`),
    didFile: at(settings.output, `${name}.did`),
    graphqlFile: at(settings.output, `${name}.graphql`),
  });
  const folders = { migrations: at(settings.migrations), seeds: at(settings.seeds) };
  const shapes = settings.shapes === undefined ? undefined : at(settings.shapes);
  const database = {
    ...canister(settings.name, settings.entry),
    ...folders,
    shapes,
    heapMiB: settings.heapMiB,
  };
  const others = Object.entries(settings.canisters).map(([name, entry]) => canister(name, entry));
  return {
    root,
    schema: at(settings.schema),
    schemaModule: at(settings.output, 'schema.mjs'),
    ...folders,
    database,
    canisters: [database, ...others],
  };
}

/** A package.json, or nothing where there is none. */
export function readManifest(file: string): Record<string, unknown> {
  if (!existsSync(file)) return {};
  try {
    return z
      .record(z.string(), z.unknown())
      .parse(JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')));
  } catch (cause) {
    throw new Error(`${file} does not hold a JSON object.`, { cause });
  }
}

export function canisterNamed({ canisters }: Project, name: string): ProjectCanister {
  const canister = canisters.find((candidate) => candidate.name === name);
  if (canister) return canister;
  throw new Error(
    `This project has no canister "${name}". It has: ${canisters.map((each) => each.name).join(', ')}.`,
  );
}

/** Runs the project's schema file, and returns what `defineSchema` gave it. */
export async function loadSchema(project: Project): Promise<schemaPackage.Schema> {
  const shown = relative('.', project.schema);
  if (!existsSync(project.schema)) {
    throw new Error(
      `There is no ${shown}. Run \`cistern init\`, or name the file as "cistern.schema" in package.json.`,
    );
  }
  const shared = {
    'cistern-db': schemaPackage,
    zod: z,
    '@dfinity/candid': candid,
    '@dfinity/principal': principal,
  };
  const { schema } = await loadModule(project.schema, shared);
  if (!isSchema(schema)) throw new Error(`${shown} must have: export const schema = defineSchema({ ... }).`);
  return schema;
}

function isSchema(value: unknown): value is schemaPackage.Schema {
  return typeof value === 'object' && value !== null && 'tables' in value && value.tables instanceof Map;
}
