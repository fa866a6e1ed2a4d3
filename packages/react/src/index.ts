export { useWatch, type Watched } from './use-watch.ts';
