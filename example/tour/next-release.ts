import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildCanister } from '../../packages/toolchain/src/build-canister.ts';
import type { Project } from '../../packages/toolchain/src/project.ts';

/** The example's database, built with one more migration. */
export async function buildNextRelease(project: Project): Promise<Uint8Array> {
  const migrations = mkdtempSync(join(tmpdir(), 'cistern-tour-'));
  try {
    cpSync(project.migrations, migrations, { recursive: true });
    writeFileSync(
      join(migrations, '900_index_emails.sql'),
      'CREATE INDEX users_by_email ON users (email);\n',
    );
    return (await buildCanister({ ...project.database, migrations })).wasm;
  } finally {
    rmSync(migrations, { recursive: true });
  }
}
