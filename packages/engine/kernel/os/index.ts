// Every function that SQLite imports, and the application's stable memory.
export * from './application-memory';
export {
  __syscall_fcntl64,
  __syscall_fstat64,
  __syscall_ftruncate64,
  fd_close,
  fd_read,
  fd_seek,
  fd_write,
} from './descriptors';
export * from './paths';
export * from './process';
export * from './time';
