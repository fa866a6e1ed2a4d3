// Calls that take a path. No other name than these exists, or can be made.
import { DATABASE_PATH } from '../storage/connection';
import { fileSize } from '../storage/database-file';
import { emptyJournal, journal } from '../storage/journal';
import { equals, startsWith } from '../support/text';
import { DATABASE_FD, describe, JOURNAL_FD, openDatabase, openTemporary, REGULAR_FILE } from './descriptors';
import { ENOENT } from './errno';

const TEMPORARY_FOLDER = '/tmp';
const FOLDER = 0o40755;
const O_EXCL = 128;

function isJournal(path: usize): bool {
  return startsWith(path, DATABASE_PATH) && equals(path + DATABASE_PATH.length, '-journal');
}

export function __syscall_openat(_folder: i32, path: usize, flags: i32, _mode: usize): i32 {
  if (isJournal(path)) return JOURNAL_FD;
  if (equals(path, DATABASE_PATH)) return openDatabase();
  // SQLite asks for a file that must be new only when it has made up the name itself.
  return flags & O_EXCL && startsWith(path, TEMPORARY_FOLDER) ? openTemporary() : -ENOENT;
}

export function __syscall_stat64(path: usize, status: usize): i32 {
  if (equals(path, DATABASE_PATH)) return describe(status, REGULAR_FILE, DATABASE_FD, fileSize());
  if (journal.size > 0 && isJournal(path)) return describe(status, REGULAR_FILE, JOURNAL_FD, journal.size);
  return equals(path, TEMPORARY_FOLDER) ? describe(status, FOLDER, 1, 0) : -ENOENT;
}

export function __syscall_lstat64(path: usize, status: usize): i32 {
  return __syscall_stat64(path, status);
}

export function __syscall_newfstatat(_folder: i32, path: usize, status: usize, _flags: i32): i32 {
  return __syscall_stat64(path, status);
}

export function __syscall_faccessat(_folder: i32, path: usize, _mode: i32, _flags: i32): i32 {
  return equals(path, DATABASE_PATH) || equals(path, TEMPORARY_FOLDER) ? 0 : -ENOENT;
}

export function __syscall_unlinkat(_folder: i32, path: usize, _flags: i32): i32 {
  if (isJournal(path)) emptyJournal();
  return 0;
}

export function __syscall_getcwd(target: usize, _size: usize): i32 {
  store<u16>(target, 0x2f);
  return 2;
}
