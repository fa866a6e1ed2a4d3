/** The start of a statement that has a table `n`, whose column `i` runs from 1 to `last`. */
export const upTo = (last) =>
  `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${last})`;
