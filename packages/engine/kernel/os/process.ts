// The rest of what SQLite imports: a process with no environment, no folders of its own and a heap of fixed size.
import { trapWithError } from '../storage/stable';
import { fail, Failure } from '../support/errors';
import { EACCES, EINVAL, ENOSYS } from './errno';

const WASI_REGULAR_FILE = 4;

function crash(reason: string): void {
  fail(Failure.Internal, reason);
  trapWithError();
}

export function __assert_fail(_condition: usize, _file: usize, _line: i32, _name: usize): void {
  crash('An assertion failed in SQLite.');
}

export function _abort_js(): void {
  crash('SQLite aborted.');
}

export function __handle_stack_overflow(_address: usize): void {
  crash('SQLite ran out of stack.');
}

export function warnLegacyFunction(_name: usize): void {
  crash("One of sql.js's extension functions ran, though none is registered.");
}

export function emscripten_resize_heap(_size: usize): i32 {
  return 0;
}

export function emscripten_get_heap_max(): usize {
  return memory.size() << 16;
}

export function environ_sizes_get(countOut: usize, sizeOut: usize): i32 {
  store<u32>(countOut, 0);
  store<u32>(sizeOut, 0);
  return 0;
}

export function environ_get(_variables: usize, _text: usize): i32 {
  return 0;
}

/** Any user id but root's. Running as root, SQLite would try to set the owner of each journal file. */
export function __syscall_geteuid32(): i32 {
  return 1;
}

export function fd_sync(_fd: i32): i32 {
  return 0;
}

export function fd_fdstat_get(_fd: i32, status: usize): i32 {
  memory.fill(status, 0, 24);
  store<u8>(status, WASI_REGULAR_FILE);
  return 0;
}

export function __syscall_fchmod(_fd: i32, _mode: i32): i32 {
  return 0;
}

export function __syscall_chmod(_path: usize, _mode: i32): i32 {
  return -EACCES;
}

export function __syscall_fchown32(_fd: i32, _owner: i32, _group: i32): i32 {
  return -EACCES;
}

export function __syscall_mkdirat(_folder: i32, _path: usize, _mode: i32): i32 {
  return -EACCES;
}

export function __syscall_rmdir(_path: usize): i32 {
  return -EACCES;
}

export function __syscall_utimensat(_folder: i32, _path: usize, _times: usize, _flags: i32): i32 {
  return -EACCES;
}

export function __syscall_readlinkat(_folder: i32, _path: usize, _target: usize, _size: usize): i32 {
  return -EINVAL;
}

export function _mmap_js(
  _length: usize,
  _protection: i32,
  _flags: i32,
  _fd: i32,
  _offset: i64,
  _allocatedOut: usize,
  _addressOut: usize,
): i32 {
  return -ENOSYS;
}

export function _munmap_js(
  _address: usize,
  _length: usize,
  _protection: i32,
  _flags: i32,
  _fd: i32,
  _offset: i64,
): i32 {
  return -ENOSYS;
}
