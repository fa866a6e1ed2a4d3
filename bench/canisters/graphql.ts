import { databaseCanister, graphql } from 'cistern-db/canister';
import { schema } from '../../example/schema.ts';

export default databaseCanister({ schema, serve: [graphql()] });
