// Writes the declarations that tsconfig.json names for `azle`.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE_FOLDER } from '../packages/linker/src/package-files.ts';
import { writeAzleTypes } from './packaging/copy-azle.ts';

const target = join(CACHE_FOLDER, 'azle-types');
if (!existsSync(join(target, 'package.json'))) writeAzleTypes(target);
