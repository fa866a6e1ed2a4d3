// The calls behind `ValueEngine.json`, and the numbers in a template. kernel/json/templates.ts reads them.

export const START_JSON = 176;
export const ADD_JSON_TEXT = 177;
export const SET_JSON_TEMPLATE = 178;

// What follows the text of one piece of a template.
export const NO_CELL = 0;
export const PLAIN_CELL = 1;
export const STRING_CELL = 2;
export const BYTE_LIST_CELL = 3;
export const RELATED_CELL = 4;
export const CSV_CELL = 5;
