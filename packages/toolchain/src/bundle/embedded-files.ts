import type { MigrationFile } from '#database';
import type { SeedSource } from '#migrate';
import type { RecordedShape } from '#protocol';
import { ownModule } from './resolve-packages.ts';

/** The source of the module that takes the place of the canister package's empty list of files. */
export function embeddedFiles(
  migrations: readonly MigrationFile[],
  seeds: readonly SeedSource[],
  shapes?: readonly RecordedShape[],
): string {
  const imports: string[] = [];
  const entries = seeds.map((seed, index) => {
    if (!('path' in seed)) return JSON.stringify(seed);
    imports.push(`import seed${index} from ${JSON.stringify(seed.path)};`);
    return `{ name: ${JSON.stringify(seed.name)}, checksum: ${JSON.stringify(seed.checksum)}, run: seed${index} }`;
  });
  // The text of a down step stays out of the module.
  const scripts = migrations.map(({ name, checksum, sql, hasDownStep }) => ({
    name,
    checksum,
    sql,
    hasDownStep,
  }));
  if (shapes)
    imports.push(
      `import { shapesPart } from ${JSON.stringify(ownModule('canister/src/azle/recorded-shapes'))};`,
    );
  return `${imports.join('\n')}
    export const migrations = ${JSON.stringify(scripts)};
    export const seeds = [${entries.join(', ')}];
    export const recordedShapes = ${shapes ? `shapesPart(${JSON.stringify(shapes)})` : 'undefined'};`;
}
