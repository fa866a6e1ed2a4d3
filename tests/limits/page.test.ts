import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { GRAPHQL_LIMITS } from '../../packages/canister/src/graphql/limits.ts';
import { transactionLimits } from '../../packages/database/src/settings.ts';
import { DEFAULT_HEAP_MIB } from '../../packages/linker/src/link/heap.ts';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import * as ic from '../../packages/testing/src/limits.ts';

const page = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8');

/** The rows of tables whose second cell is a number, by their first cell. */
function figuresIn(text) {
  const rows = [...text.matchAll(/^\| `?([^|`]+?)`? +\| ([\d,]+)( MiB)? +\|/gm)];
  return Object.fromEntries(
    rows.map(([, name, figure, unit]) => [name, figure.replaceAll(',', '') * (unit ? ic.MiB : 1)]),
  );
}

const [own, platform] = page('limits').split("## The Internet Computer's");

it('the page gives every limit of a request, and no other', () => {
  expect(figuresIn(own)).toEqual({ ...LIMITS, ...GRAPHQL_LIMITS });
});

it("the page gives the IC's limits as the local host enforces them", () => {
  const { query, update, install } = ic.LIMITS;
  expect(figuresIn(platform)).toEqual({
    'Bytes of a request': ic.MAX_INGRESS_BYTES,
    'Instructions in a query': query.instructions,
    'Instructions in an update': update.instructions,
    'Instructions in an install or upgrade': install.instructions,
    'GiB of stable memory that a query accesses': query.stableBytes / ic.GiB,
    'GiB of stable memory that an update accesses': update.stableBytes / ic.GiB,
    'GiB of stable memory that an upgrade accesses': install.stableBytes / ic.GiB,
    'GiB of stable memory in all': (ic.MAX_STABLE_PAGES * ic.PAGE_BYTES) / ic.GiB,
  });
});

it('the page links to the defaults of the heap and of transactions, which are right', () => {
  expect(own).toContain('[`heapMiB`](deploying.md#settings)');
  expect(page('deploying')).toMatch(new RegExp(`\\| \`heapMiB\` +\\| ${DEFAULT_HEAP_MIB} `));
  expect(own).toContain('(transactions.md#limits)');
  expect(figuresIn(page('transactions').split('### Limits')[1])).toEqual(transactionLimits());
});
