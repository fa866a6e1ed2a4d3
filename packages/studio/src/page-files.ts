import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { CACHE_FOLDER, digestOf, IS_PACKED, PACKAGE_ROOT, writeWhole } from '#linker';

/** The text of each file of the page, by its name. */
export type PageFiles = ReadonlyMap<string, string>;

export const PACKED_PAGE = join(PACKAGE_ROOT, 'dist/studio/page');

const STUDIO_FOLDER = join(PACKAGE_ROOT, 'packages/studio');
const PAGE_SOURCE = join(STUDIO_FOLDER, 'page');

/** A library that is published without its licence file, and the one from the same repository that has it. */
const SHARED_LICENCES = new Map([['react-compiler-runtime', '../react']]);

const textAt = (...path: string[]): string => readFileSync(join(...path), 'utf8');

/** An installed copy has the page ready-made. A checkout builds it on demand, and keeps it in the cache. */
export async function pageFiles(): Promise<PageFiles> {
  if (IS_PACKED) return new Map(readdirSync(PACKED_PAGE).map((name) => [name, textAt(PACKED_PAGE, name)]));
  const key = digestOf([STUDIO_FOLDER], textAt(PACKAGE_ROOT, 'package-lock.json'));
  const cached = join(CACHE_FOLDER, `studio-${key}.json`);
  if (!existsSync(cached)) writeWhole(cached, JSON.stringify([...(await buildPage())]));
  return new Map(JSON.parse(textAt(cached)) as [string, string][]);
}

export async function buildPage(): Promise<PageFiles> {
  const { build } = await import('esbuild');
  const { outputFiles, metafile } = await build({
    absWorkingDir: PACKAGE_ROOT,
    entryPoints: ['main.tsx', 'styles/main.css'].map((path) => ({
      in: join(PAGE_SOURCE, path),
      out: 'studio',
    })),
    outdir: PACKED_PAGE,
    bundle: true,
    splitting: true,
    format: 'esm',
    jsx: 'automatic',
    minify: true,
    write: false,
    metafile: true,
    logLevel: 'silent',
  });
  return new Map([
    ...outputFiles.map(({ path, text }) => [basename(path), text] as const),
    ...['index.html', 'icon.svg'].map((name) => [name, textAt(PAGE_SOURCE, name)] as const),
    ['licences.txt', licences(Object.keys(metafile.inputs))],
  ]);
}

/** The licence of each library that the page is built from, which must go wherever its code does. */
function licences(inputs: readonly string[]): string {
  const folders = new Set(
    inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const path = join(PACKAGE_ROOT, folder);
    const { name, version } = JSON.parse(textAt(path, 'package.json')) as { name: string; version: string };
    const holder = join(path, SHARED_LICENCES.get(name) ?? '.');
    const files = readdirSync(holder).filter((file) => /^(?:licen[cs]e|notice)/i.test(file));
    if (files.length === 0) throw new Error(`${name} is in the console's page, but has no licence file.`);
    return [`${name} ${version}`, ...files.map((file) => textAt(holder, file).trim())].join('\n\n');
  });
  return `${notices.join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}
