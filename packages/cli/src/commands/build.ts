import type { Command } from 'commander';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import { writeWhole } from '#linker';
import { messageOf } from '#schema';
import { buildCanister, canisterNamed, findProject, writeSchemaModule, type Project } from '#toolchain';
import { note } from '../terminal.ts';

export function register(program: Command): void {
  program
    .command('build')
    .description(
      "check the migrations, and write each canister's gzipped Wasm and .did, and the schema for clients",
    )
    .argument('[canisters...]', 'the canisters to build (default: all)')
    .option('--debug', 'keep names for stack traces; the bytes then depend on the folder')
    .action(build);
}

async function build(names: string[], { debug }: { debug?: boolean }): Promise<void> {
  const project = findProject();
  const canisters = names.length > 0 ? names.map((name) => canisterNamed(project, name)) : project.canisters;
  // The icp CLI says here where it wants the module.
  const wanted = process.env.ICP_WASM_OUTPUT_PATH;
  if (wanted && canisters.length > 1) {
    throw new Error(
      `The icp CLI expects one module. Name the canister: cistern build ${project.database.name}`,
    );
  }
  for (const canister of canisters) {
    const { gzipped, did, graphql, warnings } = await buildCanister({ ...canister, debug });
    writeWhole(canister.wasmFile, gzipped);
    writeWhole(canister.didFile, did);
    if (wanted) writeWhole(wanted, gzipped);
    const size = (gzipped.length / 2 ** 20).toFixed(2);
    const hash = createHash('sha256').update(gzipped).digest('hex');
    console.log(
      `${canister.name}: ${relative('.', canister.wasmFile)} (${size} MiB), ${relative('.', canister.didFile)}`,
    );
    console.log(`  module hash ${hash}`);
    if (graphql !== undefined) {
      writeWhole(canister.graphqlFile, graphql);
      console.log(`  GraphQL schema: ${relative('.', canister.graphqlFile)}`);
    }
    for (const warning of warnings) console.error(`warning: ${warning}`);
  }
  if (canisters.includes(project.database) && existsSync(project.schema)) await buildSchema(project);
}

/** A canister does not need this module, so a failure here does not stop a deployment. */
async function buildSchema(project: Project): Promise<void> {
  const shown = relative('.', project.schemaModule);
  try {
    await writeSchemaModule(project, note);
    console.log(`schema: ${shown}`);
  } catch (error) {
    note(`${shown} was not written. ${messageOf(error)}`);
  }
}
