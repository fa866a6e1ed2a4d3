/** The clause of each `import … from 'cistern-db'`. */
const IMPORT_CLAUSE = /\bimport\b([^'"`;]*?)\bfrom\s*['"]cistern-db['"]/g;
const COMMENT = /\/\/.*|\/\*[^]*?\*\//g;
const NAME = /[\w$]+/g;
/** An `@` that follows no word, as it does in an email address, and no quote, as it does in a package's name. */
const DECORATOR = /(?<![\w'"`])@\(?([\w$]+)/g;
/** Known by their names too, for a file that gets them through a module of the project's own. */
const TABLE_DECORATOR = /@(?:Table\(|Column\.)/;

/**
 * Whether a module uses a decorator of Cistern's. Other modules are left to Vite: an application may have legacy
 * decorators, which mean something else.
 */
export function declaresTables(source: string): boolean {
  if (TABLE_DECORATOR.test(source)) return true;
  if (!source.includes('cistern-db')) return false;
  const imported = new Set(
    [...source.replace(COMMENT, '').matchAll(IMPORT_CLAUSE)].flatMap(
      ([, clause = '']) => clause.match(NAME) ?? [],
    ),
  );
  return [...source.matchAll(DECORATOR)].some(([, name = '']) => imported.has(name));
}
