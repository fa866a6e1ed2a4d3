// Builds the engine from the kernel's sources, to show the compiler's errors.
import { engineModule } from '../packages/linker/src/link/engine-module.ts';

console.log(`The engine has ${engineModule().length} bytes.`);
