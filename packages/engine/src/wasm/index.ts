export * from './emit.ts';
export * from './instructions.ts';
export * from './module.ts';
export * from './opcodes.ts';
export * from './parse.ts';
export * from './reader.ts';
export * from './renumber.ts';
export * from './writer.ts';
