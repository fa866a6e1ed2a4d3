// Writes dist/, which is what an installed copy runs: JavaScript, types, the engine, the console's page, and a part of Azle.
import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKED_AZLE } from '../../packages/linker/src/azle-files.ts';
import { writeWhole } from '../../packages/linker/src/link/cache.ts';
import { engineModule, PACKED_ENGINE } from '../../packages/linker/src/link/engine-module.ts';
import { dependencyFolder, PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { buildPage, PACKED_PAGE } from '../../packages/studio/src/page-files.ts';
import { compilePackages } from './compile.ts';
import { copyAzle, writeAzleTypes } from './copy-azle.ts';

const dist = join(PACKAGE_ROOT, 'dist');

rmSync(dist, { recursive: true, force: true });
compilePackages(dist);
for (const [name, text] of await buildPage()) writeWhole(join(PACKED_PAGE, name), text);

copyAzle(PACKED_AZLE);
writeAzleTypes(join(PACKED_AZLE, 'types'));
copyFileSync(join(dependencyFolder('sql.js'), 'LICENSE'), join(dist, 'engine.LICENSE'));
// Last, because its presence says that dist/ is whole.
writeFileSync(PACKED_ENGINE, engineModule());
