import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import type { Cost } from './cost.ts';
import type { Measured } from './measure.ts';
import { ROUTES, type RouteName } from './workloads.ts';

const PAGE = fileURLToPath(new URL('../docs/performance.md', import.meta.url));

const HEADINGS: Record<RouteName, string> = {
  endpoints: 'Endpoints',
  client: 'Typed client',
  embedded: 'Embedded',
  engine: 'Bare engine',
  sqlJs: 'sql.js',
};

/** Three significant digits: 8,050 and 1.52B. */
export function figure(value: number | undefined): string {
  if (value === undefined) return '';
  const notation = Math.abs(value) < 999_500 ? 'standard' : 'compact';
  return value.toLocaleString('en-US', { notation, maximumSignificantDigits: 3 });
}

export function table(
  headings: readonly string[],
  rows: readonly (readonly string[])[],
  align: 'left' | 'right' = 'right',
): string {
  const rule = headings.map((_, column) => (column === 0 || align === 'left' ? '---' : '--:'));
  return [headings, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

const byRoute = ({ line, costs }: Measured, name: keyof Cost): string[] => [
  line.name,
  ...ROUTES.map((route) => figure(costs[route]?.[name])),
];

/** A line for each workload whose endpoints cost more than its target. */
export function missedTargets(results: readonly Measured[]): string[] {
  return results
    .filter(({ line: { target = Infinity }, costs }) => (costs.endpoints?.plain ?? 0) > target)
    .map(({ line: { name, target } }) => `"${name}" costs over ${figure(target)} instructions.`);
}

function pages({ costs: { endpoints } }: Measured): string {
  return endpoints && endpoints.touched >= 1
    ? `${figure(Math.round(endpoints.touched))} / ${figure(Math.round(endpoints.written))}`
    : '';
}

export function costTables(results: readonly Measured[]): string {
  const routes = ['Work', ...ROUTES.map((route) => HEADINGS[route])];
  const paid = results.filter(({ costs }) => costs.endpoints?.cycles);
  return [
    '### Instructions, page charges off',
    table(
      [...routes, 'ic-rusqlite, published'],
      results.map((result) => [...byRoute(result, 'plain'), figure(result.line.published)]),
    ),
    '### Instructions, page charges on',
    table(
      [...routes, 'Endpoints: pages touched / written'],
      results.map((result) => [...byRoute(result, 'charged'), pages(result)]),
    ),
    '### Cycles',
    table(
      routes,
      paid.map((result) => byRoute(result, 'cycles')),
    ),
  ].join('\n\n');
}

/** Prints Markdown. With --write it also replaces the part of docs/performance.md between the two named markers. */
export async function publish(marker: string, markdown: string): Promise<void> {
  const options = { ...(await resolveConfig(PAGE)), parser: 'markdown' };
  console.log(await format(markdown, options));
  if (!process.argv.includes('--write')) return;
  const [start, end] = [`<!-- ${marker} -->`, `<!-- /${marker} -->`];
  const page = readFileSync(PAGE, 'utf8');
  if (!page.includes(start) || !page.includes(end)) throw new Error(`${PAGE} lacks ${start} or ${end}.`);
  const renewed = [page.slice(0, page.indexOf(start)) + start, markdown, page.slice(page.indexOf(end))];
  writeFileSync(PAGE, await format(renewed.join('\n\n'), options));
}
