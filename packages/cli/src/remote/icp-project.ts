// Reads what the icp CLI knows about a project: its environments, their networks, and the canisters' ids.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parse } from 'yaml';
import * as z from 'zod';
import { messageOf } from '#schema';

/** A network's address and key, and the canisters that one environment has on it. */
export interface Environment {
  url: string;
  /** As `--root-key` takes it. */
  rootKey: string;
  canisterIds: Map<string, string>;
}

const Network = z.object({
  name: z.string(),
  mode: z.enum(['managed', 'connected']),
  url: z.string().optional(),
  'api-url': z.string().optional(),
  'root-key': z.string().optional(),
});
const EnvironmentEntry = z.object({ name: z.string(), network: z.string().default('local') });
/** An entry is given in place, or is the path of a file that holds it. */
const Entries = z.array(z.unknown()).catch([]);
const Manifest = z.object({ networks: Entries, environments: Entries });
const RunningNetwork = z.object({
  gateway: z.object({ host: z.string().default('localhost'), port: z.coerce.number() }),
  'root-key': z.string(),
});
const Ids = z.record(z.string(), z.string());
const DfxIds = z.record(z.string(), z.record(z.string(), z.unknown()));

/** Every project has these two, each with an environment of the same name. */
const BUILT_IN: z.infer<typeof Network>[] = [
  { name: 'ic', mode: 'connected', url: 'https://icp-api.io', 'root-key': 'mainnet' },
  { name: 'local', mode: 'managed' },
];

/** The environment of this name in the nearest icp.yaml, in the folder or above it. */
export function findEnvironment(name: string, folder = '.'): Environment {
  const root = findRoot(folder);
  const manifest = join(root, 'icp.yaml');
  const lists = existsSync(manifest) ? read(manifest, Manifest) : { networks: [], environments: [] };
  const entries = <Entry>(list: unknown[], type: z.ZodType<Entry>): Entry[] =>
    list.map((entry) =>
      typeof entry === 'string' ? read(join(root, entry), type) : check(entry, type, manifest),
    );

  const environments = [
    ...entries(lists.environments, EnvironmentEntry),
    ...BUILT_IN.map((network) => ({ name: network.name, network: network.name })),
  ];
  const environment = environments.find((each) => each.name === name);
  if (!environment) {
    const known = [...new Set(environments.map((each) => each.name))].join(', ');
    throw new Error(`${manifest} has no environment "${name}". It has: ${known}.`);
  }
  const network = [...entries(lists.networks, Network), ...BUILT_IN].find(
    (each) => each.name === environment.network,
  );
  if (!network)
    throw new Error(`${manifest} has no network "${environment.network}", which "${name}" is on.`);

  const idsFile = join(
    root,
    '.icp',
    network.mode === 'managed' ? 'cache' : 'data',
    'mappings',
    `${name}.ids.json`,
  );
  const own = existsSync(idsFile) ? Object.entries(read(idsFile, Ids)) : [];
  const canisterIds = new Map([...(name === 'ic' ? dfxMainnetIds(root) : []), ...own]);
  if (network.mode === 'managed') return { ...runningNetwork(root, network.name), canisterIds };
  const url = network['api-url'] ?? network.url;
  const rootKey = network['root-key'];
  if (url === undefined || rootKey === undefined)
    throw new Error(`In ${manifest}, the network "${network.name}" needs a url and a root-key.`);
  return { url, rootKey, canisterIds };
}

function findRoot(folder: string): string {
  for (const name of ['icp.yaml', 'dfx.json']) {
    for (let root = resolve(folder), below = ''; root !== below; below = root, root = dirname(root)) {
      if (existsSync(join(root, name))) return root;
    }
  }
  throw new Error('--environment needs an icp.yaml, and there is none in or above this folder.');
}

/** A managed network has its address and its key only while it runs. */
function runningNetwork(root: string, name: string): Omit<Environment, 'canisterIds'> {
  const file = join(root, '.icp', 'cache', 'networks', name, 'descriptor.json');
  if (!existsSync(file)) {
    throw new Error(
      `The network "${name}" is not running. Start it with \`icp network start\`, or leave out --environment to use \`cistern dev\`.`,
    );
  }
  const { gateway, 'root-key': rootKey } = read(file, RunningNetwork);
  return { url: `http://${gateway.host}:${gateway.port}`, rootKey };
}

function dfxMainnetIds(root: string): [name: string, id: string][] {
  const file = join(root, 'canister_ids.json');
  const canisters = existsSync(file) ? Object.entries(read(file, DfxIds)) : [];
  return canisters.flatMap(([name, { ic }]) => (typeof ic === 'string' ? [[name, ic]] : []));
}

/** Reads YAML, and so JSON too. Every scalar stays text, so a name or a key that is all digits keeps its spelling. */
function read<Content>(file: string, type: z.ZodType<Content>): Content {
  let content: unknown;
  try {
    content = parse(readFileSync(file, 'utf8'), { schema: 'failsafe', logLevel: 'error' });
  } catch (cause) {
    throw new Error(`${file} cannot be read. ${messageOf(cause)}`, { cause });
  }
  return check(content, type, file);
}

function check<Content>(content: unknown, type: z.ZodType<Content>, file: string): Content {
  const parsed = type.safeParse(content);
  if (parsed.success) return parsed.data;
  throw new Error(`${file} is not as the icp CLI expects it.\n${z.prettifyError(parsed.error)}`);
}
