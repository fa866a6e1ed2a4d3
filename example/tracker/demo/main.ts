// `npm run demo`. Its arguments go to `cistern dev`: `npm run demo -- --reset` starts from the sample data again.
import { fileURLToPath } from 'node:url';
import { runDemo } from './serve.ts';

const root = fileURLToPath(new URL('..', import.meta.url));
const cistern = fileURLToPath(new URL('../node_modules/cistern-db/bin/cistern.js', import.meta.url));

await runDemo({ root, cisternDev: [cistern, 'dev', '--port', '0', ...process.argv.slice(2)] });
