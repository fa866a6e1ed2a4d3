// Where a call takes a branch's id, which is positive, these name the other two files.
export const DATABASE = 0;
export const STAGING = -1;

export enum BranchState {
  Current,
  Stale,
  Evicted,
}
