/** The entries of an object literal, each already TypeScript. Those that are absent or false are left out. */
export type Options = Readonly<Record<string, string | boolean | number | undefined>>;

export function stringSource(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\[^]|'/g, (match) => {
      if (match === "'") return "\\'";
      return match === '\\"' ? '"' : match;
    });
  return `'${escaped}'`;
}

export function listSource(items: readonly string[]): string {
  return `[${items.join(', ')}]`;
}

export function namesSource(fields: readonly { readonly name: string }[]): string {
  return listSource(fields.map(({ name }) => stringSource(name)));
}

export function entriesSource(options: Options): string[] {
  return Object.entries(options).flatMap(([key, value]) =>
    value === undefined || value === false ? [] : `${key}: ${String(value)}`,
  );
}

/** An object literal on one line, or '' if it would be empty. */
export function objectSource(options: Options): string {
  const entries = entriesSource(options);
  return entries.length === 0 ? '' : `{ ${entries.join(', ')} }`;
}

export function callSource(name: string, ...args: string[]): string {
  return `${name}(${args.filter((arg) => arg !== '').join(', ')})`;
}

/** A decorated field, on one line if it fits. */
export function memberSource(decorator: string, name: string, type: string): string {
  const field = `${name}!: ${type};`;
  return decorator.length + field.length < 106 ? `  @${decorator} ${field}` : `  @${decorator}\n  ${field}`;
}
