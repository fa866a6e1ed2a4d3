import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ERROR_CODES, failure } from '../../packages/schema/src/errors.ts';

const manual = readdirSync('docs').filter((name) => name.endsWith('.md'));
const pages = ['README.md', 'CONTRIBUTING.md', ...manual.map((name) => join('docs', name))];
const read = (page) => readFileSync(page, 'utf8');

/** Writes each sample as a module. One that starts with `// name.ts` gets that name, for others on its page. */
function writeSamples(page, folder) {
  return [...read(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], index) => {
    const name = /^\/\/ (\S+\.ts)\b/.exec(code)?.[1] ?? `sample-${index + 1}.ts`;
    const file = join(folder, basename(page, '.md'), name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `${code}export {};\n`);
    return file;
  });
}

test('every TypeScript sample compiles', () => {
  const folder = resolve('.cistern/doc-samples');
  rmSync(folder, { recursive: true, force: true });
  const files = pages.flatMap((page) => writeSamples(page, folder));
  const { options } = ts.parseJsonConfigFileContent(JSON.parse(read('tsconfig.json')), ts.sys, resolve('.'));
  const program = ts.createProgram(files, options);
  const diagnostics = files.flatMap((file) => {
    const source = program.getSourceFile(file);
    return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)];
  });
  expect(files.length).toBeGreaterThan(20);
  expect(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options))).toBe('');
});

test('every link leads to a file, and to a heading in it', () => {
  const anchor = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  for (const page of pages) {
    for (const [link, path, hash] of read(page).matchAll(/\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      expect(existsSync(target), `${page}: ${link}`).toBe(true);
      if (!hash) continue;
      const headings = [...read(target).matchAll(/^#+ (.*)/gm)].map(([, heading]) => anchor(heading));
      expect(headings, `${page}: ${link}`).toContain(hash);
    }
  }
});

test('the errors page has every code, with its class', () => {
  const rows = [...read('docs/errors.md').matchAll(/^\| `(\w+)` +\| `(\w+)`/gm)].map(([, ...row]) => row);
  expect(rows.sort()).toEqual(ERROR_CODES.map((code) => [code, failure(code, '').name]).sort());
});
