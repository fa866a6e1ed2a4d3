// What `cistern-db/react` exports.
export { useWatch, type Watched } from '#react';
