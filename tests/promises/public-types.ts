import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const printer = ts.createPrinter({ removeComments: true });
const TYPE_FORMAT = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;

// TypeScript's own default argument of ClassDecoratorContext, which the checker spells out.
const DEFAULT_CLASS = '<abstract new (...args: any) => any>';

const isPublic = (member) =>
  !ts.getJSDocTags(member).some((tag) => tag.tagName.text === 'internal') &&
  !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
  !(member.name && (ts.isPrivateIdentifier(member.name) || member.name.getText() === '[internal]'));

/** What each entry point exports, then every declaration of ours that those exports lead to, without bodies. */
export function publicTypes() {
  const config = JSON.parse(readFileSync('tsconfig.json', 'utf8'));
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, resolve('.'));
  const entries = Object.entries(options.paths).filter(([name]) => name.startsWith('cistern-db'));
  const program = ts.createProgram(
    entries.map(([, [path]]) => resolve(path)),
    options,
  );
  const checker = program.getTypeChecker();
  const declarations = new Set();

  function include(symbol) {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const node of target?.declarations?.filter((node) => !ts.isSourceFile(node)) ?? []) {
      const isTopLevel = ts.isSourceFile(
        ts.isVariableDeclaration(node) ? node.parent.parent.parent : node.parent,
      );
      if (isTopLevel && !node.getSourceFile().fileName.includes('node_modules')) declarations.add(node);
    }
  }

  function follow(node) {
    if (ts.isIdentifier(node)) include(checker.getSymbolAtLocation(node));
    ts.forEachChild(node, (child) => {
      const isHidden =
        child === node.body ||
        child === node.initializer ||
        ((ts.isClassElement(child) || ts.isTypeElement(child)) && !isPublic(child));
      if (!isHidden) follow(child);
    });
  }

  const typeOf = (node) => checker.typeToString(checker.getTypeAtLocation(node), undefined, TYPE_FORMAT);
  const signatureOf = (node) =>
    checker.signatureToString(checker.getSignatureFromDeclaration(node), undefined, TYPE_FORMAT);

  function describe(node) {
    const name = node.name?.getText() ?? 'constructor';
    if (ts.isFunctionLike(node)) return name + signatureOf(node);
    if (ts.isVariableDeclaration(node) || ts.isPropertyDeclaration(node)) return `${name}: ${typeOf(node)}`;
    const print = (shown) => printer.printNode(ts.EmitHint.Unspecified, shown, node.getSourceFile());
    if (ts.isInterfaceDeclaration(node)) {
      const { modifiers, typeParameters, heritageClauses, members } = node;
      const parts = [modifiers, node.name, typeParameters, heritageClauses, members.filter(isPublic)];
      return print(ts.factory.createInterfaceDeclaration(...parts));
    }
    if (!ts.isClassDeclaration(node)) return print(node);
    const heritage = (node.heritageClauses ?? []).map((clause) => ` ${clause.getText()}`).join('');
    const members = node.members.filter(isPublic).map((member) => `    ${describe(member)}\n`);
    return `class ${name}${heritage} {\n${members.join('')}}`;
  }

  const lists = entries.map(([name, [path]]) => {
    const exported = checker.getExportsOfModule(
      checker.getSymbolAtLocation(program.getSourceFile(resolve(path))),
    );
    exported.forEach(include);
    return [name, ...exported.map((symbol) => `  ${symbol.name}`).sort()].join('\n');
  });
  for (const node of declarations) follow(node);
  const described = [...declarations].map((node) =>
    describe(node)
      .replace(/^export /, '')
      .replaceAll(DEFAULT_CLASS, ''),
  );
  return `${[...lists, ...described.sort()].join('\n\n')}\n`;
}
