// The guide to teams ends in a test of its own samples. Importing that sample adds its test to this file.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';

const folder = resolve('.cistern/teams-guide');
mkdirSync(folder, { recursive: true });
const guide = readFileSync('docs/teams.md', 'utf8');
for (const [, code, name] of guide.matchAll(/^```ts\n(\/\/ (\S+\.ts)\n.*?)^```/gms))
  writeFileSync(`${folder}/${name}`, code);

await import(`${folder}/teams.test.ts`);
