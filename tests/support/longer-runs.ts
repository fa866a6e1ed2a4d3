// CISTERN_SEED gives a random test another seed, and CISTERN_TIMES multiplies its runs.

export const SEED = process.env.CISTERN_SEED === undefined ? undefined : Number(process.env.CISTERN_SEED);
export const TIMES = Number(process.env.CISTERN_TIMES ?? 1);
