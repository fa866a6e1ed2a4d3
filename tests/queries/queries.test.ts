import { describe } from 'vitest';

// One process prepares the canister's module once for all of these suites.
describe('reads', () => import('./reads.ts'));
describe('filters', () => import('./filters.ts'));
describe('groups', () => import('./groups.ts'));
describe('related values', () => import('./related-values.ts'));
describe('search', () => import('./search.ts'));
describe('inserts, updates and upserts', () => import('./writes.ts'));
describe('references', () => import('./references.ts'));
describe('access', () => import('./access.ts'));
