// What `cistern-db/vite` exports.
export { cistern as default } from '#vite';
