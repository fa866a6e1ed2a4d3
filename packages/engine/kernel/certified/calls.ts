// The operations of src/certified-trees.ts. Each returns FAILED after filling the error register.
import * as Opcode from '../../src/shared/certified';
import { closePayload, nextInt64, nextInteger, openPayload } from '../javascript/payload';
import { getInt, inputLength, inputPointer, setOutput } from '../mailbox';
import { clearCallArena } from '../statements/prepared';
import { clearError, FAILED, failOutOfMemory } from '../support/errors';
import { startFollowing } from './commits';
import { addRows, followLog } from './follow';
import { HASH_BYTES } from './hashing';
import { prepareNodeStatements } from './nodes';
import { prove, replyHeader } from './proof';
import { hashColumns, placeBeside, publishRoot, tablesHash } from './root';
import { addTable, nextStatement, tableAt } from './tables';

export function certifiedCall(opcode: i32): i32 {
  clearError();
  openPayload();
  const result = opcode == Opcode.ADD_ROWS ? addSlice() : succeeds(opcode) ? 0 : FAILED;
  closePayload();
  clearCallArena();
  return result;
}

function succeeds(opcode: i32): bool {
  switch (opcode) {
    case Opcode.ADD_TREE: {
      const table = prepareNodeStatements() ? addTable() : null;
      if (table) hashColumns(table);
      return table != null;
    }
    case Opcode.RESUME_TREE: {
      const table = tableAt(nextInteger());
      table.nextNode = <u32>nextInt64();
      table.isBuilt = false;
      table.isChanged = true;
      return true;
    }
    case Opcode.FOLLOW_LOG:
      return startFollowing();
    case Opcode.CATCH_UP:
      return followLog(tableAt(nextInteger()), nextInt64());
    case Opcode.SET_PROOF_HEADER:
      replyHeader.append(inputPointer(), inputLength());
      return !replyHeader.failed || failOutOfMemory();
    case Opcode.PLACE_BESIDE:
      placeBeside(inputPointer());
      return publishRoot();
    case Opcode.TABLES_HASH:
      setOutput(tablesHash, HASH_BYTES);
      return true;
    default:
      return prove(getInt(0));
  }
}

function addSlice(): i32 {
  const table = tableAt(nextInteger());
  const most = nextInteger();
  const rows = nextStatement();
  if (!rows) return FAILED;
  const count = addRows(table, rows, most);
  rows.release();
  return count;
}
