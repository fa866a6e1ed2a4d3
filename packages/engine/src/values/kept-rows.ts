import type { Slot } from '#schema';
import type { Bridge } from '../bridge/bridge.ts';
import { takeError } from '../kernel-error.ts';
import { FAILED } from '../shared/failures.ts';
import { COPY_TO_ROWS, COPY_TO_SLOT, START_KEEPING, STOP_KEEPING } from '../shared/value-opcodes.ts';

/** Passes values from one statement's rows to later statements of the same request, without JavaScript seeing them. */
export interface KeptRows {
  /** Runs `work`, and gives a slot with the rows of the last statement that it ran with a layout. */
  keep(work: () => void): Slot;
  /** Gives a slot a cell of the first kept row. Returns false if that is null. */
  copyToSlot(kept: Slot, keptCell: number, slot: Slot): boolean;
  /** Fills a cell of some rows. `positions` is a list with, for each, the position of a kept row or null. */
  copyToRows(kept: Slot, keptCell: number, rows: Slot, cell: number, positions: Slot): void;
}

export function keptRows(bridge: Bridge): KeptRows {
  const call = (opcode: number, ...operands: number[]): number => {
    bridge.ints.set(operands);
    const result = bridge.call(opcode);
    if (result === FAILED) throw takeError(bridge);
    return result;
  };
  return {
    keep(work) {
      call(START_KEEPING);
      try {
        work();
      } catch (error) {
        bridge.call(STOP_KEEPING);
        throw error;
      }
      return [call(STOP_KEEPING), 'rows'];
    },
    copyToSlot: (kept, keptCell, slot) => call(COPY_TO_SLOT, kept[0], keptCell, slot[0]) === 1,
    copyToRows: (kept, keptCell, rows, cell, positions) =>
      void call(COPY_TO_ROWS, kept[0], keptCell, rows[0], cell, positions[0]),
  };
}
