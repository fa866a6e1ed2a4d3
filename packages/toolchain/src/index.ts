// A project's settings, and the build of its canisters.
export { buildCanister, type BuildOptions } from './build-canister.ts';
export {
  canisterNamed,
  findProject,
  loadSchema,
  projectAt,
  readManifest,
  type Project,
  type ProjectCanister,
} from './project.ts';
export { writeSchemaModule } from './schema-module/write-schema-module.ts';
