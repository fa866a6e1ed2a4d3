// The parts that only some schemas need. The build puts `undefined` in place of each that a canister's schema does not.
import { certifiedPart, type CertifiedPart } from './certified/certified-part.ts';
import { changeLogPart, type ChangeLogPart } from './change-log-part.ts';
import { shardsPart, type ShardsPart } from './shards/shards-part.ts';

export const changeLog: ChangeLogPart | undefined = changeLogPart;
export const certified: CertifiedPart | undefined = certifiedPart;
export const shards: ShardsPart | undefined = shardsPart;
