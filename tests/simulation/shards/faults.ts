/** Mistakes that the simulator of shards must notice. Each replaces a text that its file has exactly once. */
export const PLANTED_FAULTS = {
  'the target opens before the source has let go': {
    file: 'packages/client/src/shards/mover.ts',
    text: "await cluster.command(from, 'end', { move, outcome: phase });\n  await cluster.command(to,",
    mistake: "await cluster.command(to, 'end', { move, outcome: phase });\n  await cluster.command(from,",
  },
  'a fenced bucket still takes writes': {
    file: 'packages/database/src/shards/state.ts',
    text: 'fenced: FENCED,',
    mistake: 'fenced: SENDING,',
  },
  'idempotency keys stay behind': {
    file: 'packages/database/src/shards/target.ts',
    text: '    installKeys(shard);\n',
    mistake: '',
  },
};
