/** The kinds of execution, under the interface specification's abbreviations. */
export const CONTEXTS = {
  s: 'start',
  I: 'init',
  G: 'pre-upgrade',
  U: 'update',
  RQ: 'replicated query',
  NRQ: 'non-replicated query',
  CQ: 'composite query',
  Ry: 'reply callback',
  Rt: 'reject callback',
  CRy: 'composite reply callback',
  CRt: 'composite reject callback',
  C: 'cleanup',
  CC: 'composite cleanup',
  F: 'inspect message',
  T: 'system task',
} as const;

export type Context = (typeof CONTEXTS)[keyof typeof CONTEXTS];

export const ANYWHERE = Object.keys(CONTEXTS).join(' ');

export const AFTER_START = ANYWHERE.replace('s ', '');
