import type { Release } from '#database';
import { migrations, seeds } from './embedded-files.ts';
import { log } from './ic.ts';

export const RELEASE: Release = { migrations, seeds, log };
