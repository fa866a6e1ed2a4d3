// The parts that only some schemas need. The build puts `undefined` in place of each that a canister's schema does not.
import { changeLogPart, type ChangeLogPart } from './change-log-part.ts';

export const changeLog: ChangeLogPart | undefined = changeLogPart;
