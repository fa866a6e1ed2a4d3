import type { Description } from './description.ts';

const nameOf = (method: string): string => method.replace(/\s*:[^]*/, '');

/** The canister's .did: the database's part, with the application's own methods after it. */
export function didFile({ azleCandid, database }: Description): string {
  if (!database) return azleCandid;
  const lines = azleCandid.split('\n');
  const service = lines.findIndex((line) => line.startsWith('service:'));
  const types = [database.types.trim(), lines.slice(0, service).join('\n')].filter(Boolean);
  const own = lines.slice(service + 1, lines.lastIndexOf('}')).map((method) => method.trim());
  // Where the two share a method, as they can `http_request`, the application's type stands.
  const ownNames = new Set(own.map(nameOf));
  const methods = [
    ...database.methods.map((method) => method.trim()).filter((method) => !ownNames.has(nameOf(method))),
    ...own,
  ]
    .filter(Boolean)
    .map((method) => `  ${method.endsWith(';') ? method : `${method};`}\n`);
  return `${types.join('\n\n')}\n\nservice : (${database.initArgs}) -> {\n${methods.join('')}}\n`;
}
