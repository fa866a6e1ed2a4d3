// What `cistern-db/react` exports.
export { useWatch, type UseWatchOptions, type Watched } from '#react';
