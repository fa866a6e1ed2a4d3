// Two lint rules that keep the architecture: packages import only what the table allows, and no files form a loop.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import ts from 'typescript';

const PACKAGES = resolve(import.meta.dirname, '../packages');

const packageOf = (file) => relative(PACKAGES, file).split(sep)[0];

/** Calls `visit` for every import and re-export, of types too. */
function onImports(visit) {
  const listener = ({ source, argument }) => {
    const node = source ?? argument?.literal;
    if (typeof node?.value === 'string') visit(node.value, node);
  };
  const kinds =
    'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration, TSImportType';
  return { [kinds]: listener };
}

/** A package may name only those above it, so the table itself can hold no loop. */
function checkOrder(allowed) {
  const earlier = new Set(['node:', 'azle']);
  for (const [name, imports] of Object.entries(allowed)) {
    const stray = imports.find((other) => !earlier.has(other));
    if (stray) throw new Error(`The package ${name} may not import ${stray}, which comes after it.`);
    earlier.add(name);
  }
}

const allowedImports = {
  meta: { schema: [{ type: 'object' }] },
  create(context) {
    const [allowed] = context.options;
    checkOrder(allowed);
    const own = packageOf(context.filename);
    return onImports((specifier, node) => {
      if (specifier.startsWith('.')) {
        if (packageOf(resolve(dirname(context.filename), specifier)) === own) return;
        return context.report({ node, message: 'A relative import leaves the package. Import it by #name.' });
      }
      const [, name] = /^#([^/]+)/.exec(specifier) ?? /^(node:|azle\b|cistern-db\b)/.exec(specifier) ?? [];
      if (name === undefined || name === own || allowed[own]?.includes(name)) return;
      context.report({ node, message: `The package ${own} may not import ${name}. See eslint.config.js.` });
    });
  },
};

const importsByFile = new Map();

function relativeImports(file) {
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  if (importsByFile.get(file)?.text !== text) {
    const names = ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
    const files = names.filter((name) => name.startsWith('.')).map((name) => resolve(dirname(file), name));
    importsByFile.set(file, { text, files });
  }
  return importsByFile.get(file).files;
}

function chainOfImports(from, to, seen) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of relativeImports(from)) {
    const chain = chainOfImports(next, to, seen);
    if (chain) return [from, ...chain];
  }
  return undefined;
}

const noLoops = {
  create(context) {
    const { filename } = context;
    const seen = new Set();
    return onImports((specifier, node) => {
      const chain =
        specifier.startsWith('.') && chainOfImports(resolve(dirname(filename), specifier), filename, seen);
      if (!chain) return;
      const names = chain.map((file) => relative(dirname(filename), file));
      context.report({ node, message: `This import leads back here: ${names.join(' > ')}.` });
    });
  },
};

export default { rules: { 'allowed-imports': allowedImports, 'no-loops': noLoops } };
