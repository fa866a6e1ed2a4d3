// What `cistern-db/certified` exports.
export { verifying, type VerifyingOptions } from '#client/certified';
