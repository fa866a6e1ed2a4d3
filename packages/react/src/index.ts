export { useWatch, type UseWatchOptions, type Watched } from './use-watch.ts';
