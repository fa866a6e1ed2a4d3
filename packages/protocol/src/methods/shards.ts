import { blob, record, vec, type Method } from '../candid/types.ts';
import { detailedResult } from './errors.ts';
import { Step } from './query.ts';
import { METHODS, query, update } from './service.ts';
import { scalar } from './values.ts';

const metered = (method: Method): Method => ({ ...method, name: `metered_${method.name}`, mode: 'update' });

type ShardMethod = 'map' | 'meteredMap' | 'read' | 'meteredRead' | 'command';

/** Only a canister with a sharded table has these. Their texts are the JSON of query/src/shards/commands.ts. */
export function shardMethods(): Readonly<Record<ShardMethod, Method>> {
  const map = query('shard_map', [], detailedResult('text'));
  const read = query('shard_read', [record({ steps: vec(Step) }), scalar('text')], METHODS.batchQuery.result);
  const answer = detailedResult(record({ answer: 'text', page: blob }));
  return {
    map,
    meteredMap: metered(map),
    read,
    meteredRead: metered(read),
    command: update('shard_command', [scalar('text'), scalar('blob')], answer),
  };
}
