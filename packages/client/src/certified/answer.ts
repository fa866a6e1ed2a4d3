// Finds in a witness the answer to a question. Nothing that the node says of the question is used: the client asks its own.
import type { Question } from './question.ts';
import { branchesOf, compareBytes, invalidProof, type Witness } from './witness.ts';

/** The leaves in the range, in the order asked for. It fails if the witness could hide one of them. */
export function leavesIn(rows: Witness, { from, to, limit, isDescending }: Question): Uint8Array[] {
  const branches = branchesOf(rows);
  if (isDescending) branches.reverse();
  const leaves: Uint8Array[] = [];
  const incomplete = (): never => invalidProof('it does not show every row that was asked for');
  if (limit === 0 || compareBytes(from, to) >= 0) return leaves;

  // A pruned branch is harmless only if a label after it shows that the range has not begun.
  let hasGap = false;
  for (const branch of branches) {
    if (branch.is !== 'labeled') {
      hasGap = true;
      continue;
    }
    const [isBelow, isAbove] = [compareBytes(branch.label, from) < 0, compareBytes(branch.label, to) >= 0];
    if (isDescending ? isAbove : isBelow) {
      hasGap = false;
      continue;
    }
    if (hasGap) incomplete();
    if (isBelow || isAbove) return leaves;
    leaves.push(branch.below.is === 'leaf' ? branch.below.bytes : incomplete());
    if (leaves.length === limit) return leaves;
  }
  return hasGap ? incomplete() : leaves;
}
