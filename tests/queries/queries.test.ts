import { describe } from 'vitest';

// One process prepares the canister's module once. Each suite installs its own copy.
describe('reads', () => import('./reads.ts'));
describe('optional and caseless filters', () => import('./filters.ts'));
describe('groups', () => import('./groups.ts'));
describe('related values', () => import('./related-values.ts'));
describe('writes', () => import('./writes.ts'));
describe('access', () => import('./access.ts'));
