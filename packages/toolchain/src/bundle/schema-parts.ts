import { certifiedTables, loggedTables } from '#database';
import { shardedTables, type SchemaDef } from '#schema';
import { ownModule } from './resolve-packages.ts';

interface Part {
  /** Its name in the canister package's schema-parts.ts. */
  readonly name: string;
  /** The module that has it, and its name there. */
  readonly from: readonly [module: string, name: string];
  readonly isNeededBy: (schema: SchemaDef) => boolean;
}

const PARTS: readonly Part[] = [
  {
    name: 'changeLog',
    from: ['canister/src/change-log-part', 'changeLogPart'],
    isNeededBy: (schema) => loggedTables(schema).length > 0,
  },
  {
    name: 'certified',
    from: ['canister/src/certified/certified-part', 'certifiedPart'],
    isNeededBy: (schema) => certifiedTables(schema).length > 0,
  },
  {
    name: 'shards',
    from: ['canister/src/shards/shards-part', 'shardsPart'],
    isNeededBy: (schema) => shardedTables(schema).length > 0,
  },
];

/** The source of the module that takes the place of the canister package's schema-parts.ts. */
export function schemaParts(schema?: SchemaDef): string {
  return PARTS.map(({ name, from: [module, exported], isNeededBy }) =>
    schema && isNeededBy(schema)
      ? `export { ${exported} as ${name} } from ${JSON.stringify(ownModule(module))};`
      : `export const ${name} = undefined;`,
  ).join('\n');
}
