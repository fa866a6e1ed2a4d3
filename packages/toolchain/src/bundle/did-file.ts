import type { Description } from './description.ts';

/** The canister's .did: the database's part, with the application's own methods after it. */
export function didFile({ azleCandid, database }: Description): string {
  if (!database) return azleCandid;
  const lines = azleCandid.split('\n');
  const service = lines.findIndex((line) => line.startsWith('service:'));
  const types = [database.types.trim(), lines.slice(0, service).join('\n')].filter(Boolean);
  const methods = [...database.methods, ...lines.slice(service + 1, lines.lastIndexOf('}'))]
    .map((method) => method.trim())
    .filter(Boolean)
    .map((method) => `  ${method.endsWith(';') ? method : `${method};`}\n`);
  return `${types.join('\n\n')}\n\nservice : (${database.initArgs}) -> {\n${methods.join('')}}\n`;
}
