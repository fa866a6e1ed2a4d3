const FOLDER = './';

/**
 * Each parser that a caller or a canister can reach: its fuzzer's file and name, and its share of a run of 5,000,000 cases.
 * A costly case gets a smaller share.
 */
export const PARSERS = {
  'kernel-candid': ['kernel', 'candid', 20_000],
  inflate: ['kernel', 'inflate', 60_000],
  'inflate-sanitized': ['kernel', 'sanitizedInflate', 5_000],
  json: ['value-text', 'json', 700_000],
  dates: ['value-text', 'dates', 400_000],
  times: ['value-text', 'instants', 500_000],
  decimals: ['value-text', 'decimals', 500_000],
  uuids: ['value-text', 'uuids', 400_000],
  'query-strings': ['http', 'queryStrings', 400_000],
  urls: ['http', 'urls', 80_000],
  'url-filters': ['http', 'filters', 3_000],
  'http-headers': ['http', 'headers', 50_000],
  'graphql-syntax': ['graphql', 'syntax', 300_000],
  'graphql-requests': ['graphql', 'requests', 10_000],
  'graphql-variables': ['graphql', 'variables', 150_000],
  cursors: ['cursors', 'packing', 200_000],
  'page-cursors': ['cursors', 'pages', 30_000],
  'feed-positions': ['cursors', 'positions', 30_000],
  search: ['search', 'search', 100_000],
  sql: ['sql', 'statements', 150_000],
  'json-paths': ['sql', 'jsonPaths', 200_000],
  'shard-commands': ['shards', 'commands', 5_000],
  'shard-maps': ['shards', 'maps', 250_000],
  'client-candid': ['client-candid', 'clientCandid', 60_000],
  'client-replies': ['replies', 'replies', 15_000],
  witnesses: ['proofs', 'witnesses', 25_000],
  'pruned-proofs': ['proofs', 'prunings', 30_000],
  'proof-rows': ['proofs', 'leaves', 326_800],
  certificates: ['proofs', 'certificates', 200],
};

export const FULL_RUN = Object.values(PARSERS).reduce((sum, [, , share]) => sum + share, 0);

/** Runs one parser's share of `total` cases. It throws at the first fault. */
export async function fuzzParser(name, seed, total) {
  const [file, exported, share] = PARSERS[name];
  const cases = Math.ceil((share * total) / FULL_RUN);
  const { [exported]: run } = await import(/* @vite-ignore */ `${FOLDER}${file}.ts`);
  return { cases, ...(await run({ seed, cases })) };
}
