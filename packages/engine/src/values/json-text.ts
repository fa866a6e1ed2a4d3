import type { Bridge } from '../bridge/bridge.ts';
import { FAILED, takeError } from '../kernel-error.ts';
import {
  ADD_JSON_TEXT,
  BYTE_LIST_CELL,
  CSV_CELL,
  NO_CELL,
  PLAIN_CELL,
  RELATED_CELL,
  SET_JSON_TEMPLATE,
  START_JSON,
  STRING_CELL,
} from '../shared/json-text.ts';

/** The forms of a template's pieces. */
export const JSON_CELLS = {
  none: NO_CELL,
  plain: PLAIN_CELL,
  string: STRING_CELL,
  byteList: BYTE_LIST_CELL,
  related: RELATED_CELL,
  csv: CSV_CELL,
} as const;

/**
 * How to write a row: the number of its pieces, then for each its text, its form and its cell. A `byteList` adds
 * the start and the length of its slice, and a `related` the template of the related rows.
 */
export type JsonTemplate = (number | string)[];

/** Builds JSON text in the reply, from which `reply.bytes()` takes it. */
export interface JsonText {
  /** Empties the reply, and adds `text`. */
  start(text: string): void;
  add(text: string): void;
  /** Says how runs in `Format.Json` write their rows. It lasts as long as the request's slots. */
  setTemplate(template: JsonTemplate): void;
}

export function jsonText(bridge: Bridge): JsonText {
  const call = (opcode: number, text: string): void => {
    if (bridge.callWithText(opcode, text) === FAILED) throw takeError(bridge);
  };
  return {
    start: (text) => call(START_JSON, text),
    add: (text) => call(ADD_JSON_TEXT, text),
    setTemplate: (template) => call(SET_JSON_TEMPLATE, JSON.stringify(template)),
  };
}
