import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import ts from 'typescript';
import { afterAll, expect, test } from 'vitest';

const ENTRIES = readdirSync('packages/public/src').map((name) => resolve('packages/public/src', name));
const { options } = ts.parseJsonConfigFileContent(
  JSON.parse(readFileSync('tsconfig.json', 'utf8')),
  ts.sys,
  resolve('.'),
);
let program = ts.createProgram(ENTRIES, options);
let checker = program.getTypeChecker();

const isOurs = (node) => node.getSourceFile().fileName.startsWith(join(resolve('.'), 'packages'));
const resolved = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const isHidden = (node) =>
  ts.getJSDocTags(node).some((tag) => tag.tagName.text === 'internal') ||
  ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier ||
  (node.name && (ts.isPrivateIdentifier(node.name) || ts.isComputedPropertyName(node.name)));

let exported = ENTRIES.flatMap((file) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).map(resolved),
).filter((symbol) => symbol.declarations.some(isOurs));

// Later files share this process, and each of their garbage collections would walk the whole program.
afterAll(() => void (program = checker = exported = undefined));

/** The methods of every type that the exports' signatures lead to, such as those of `db.users` and `db.acl`. */
function reachableMethods() {
  const seen = new Set();
  const methods = new Set();
  const follow = (symbol) => {
    if (!symbol || seen.has(symbol)) return;
    seen.add(symbol);
    symbol.declarations?.filter(isOurs).forEach(visit);
  };
  const visit = (node) => {
    if (ts.isBlock(node) || ts.isArrowFunction(node) || isHidden(node)) return;
    if (ts.isVariableDeclaration(node) && node.type) return visit(node.type);
    if (ts.isAsExpression(node)) return visit(node.type);
    // What an argument's own braces spell out is the caller's to write.
    if (ts.isParameter(node) && node.type && ts.isTypeLiteralNode(node.type)) return;
    // The conditions of a type describe its arguments, and nobody calls what is in them.
    if (ts.isConditionalTypeNode(node)) return [node.trueType, node.falseType].forEach(visit);
    if (ts.isTypeReferenceNode(node) || ts.isExpressionWithTypeArguments(node))
      follow(resolved(checker.getSymbolAtLocation(node.typeName ?? node.expression)));
    const isMember = ts.isClassElement(node) || ts.isTypeElement(node) || ts.isObjectLiteralElement(node);
    if (isMember && node.name && checker.getTypeAtLocation(node).getCallSignatures().length > 0)
      methods.add(checker.getSymbolAtLocation(node.name));
    ts.forEachChild(node, visit);
  };
  exported.forEach(follow);
  return [...methods];
}

const placeOf = (symbol) =>
  `${relative('.', symbol.declarations[0].getSourceFile().fileName)}: ${symbol.name}`;
const undocumented = (symbols) =>
  symbols.filter((symbol) => symbol.getDocumentationComment(checker).length === 0).map(placeOf);

// An editor would read a decorator's `@` in an `@example` as a tag, so a decorator has its example in the text.
const hasExample = (symbol) =>
  symbol.getJsDocTags(checker).some(({ name }) => name === 'example') ||
  /^Example\b/m.test(ts.displayPartsToString(symbol.getDocumentationComment(checker)));

test('every public export has a doc comment', () => {
  expect(exported.map(({ name }) => name)).toEqual(expect.arrayContaining(['Table', 'connect', 'Where']));
  expect(undocumented(exported)).toEqual([]);
});

test('every method of the public API has a doc comment', () => {
  const methods = reachableMethods();
  expect(methods.map(({ name }) => name)).toEqual(expect.arrayContaining(['upsert', 'leftJoin', 'revoke']));
  expect(undocumented(methods)).toEqual([]);
});

test('the main functions and methods have an example', () => {
  const main = ['defineSchema', 'Table', 'Validate', 'HasMany', 'connect', 'agentTransport', 'openDatabase'];
  const calls = ['select', 'get', 'page', 'insert', 'update', 'delete', 'aggregate', 'batch', 'transaction'];
  const withExample = [...exported, ...reachableMethods()].filter(hasExample).map(({ name }) => name);
  expect(withExample).toEqual(expect.arrayContaining([...main, ...calls]));
});
