// Calls on open files. There are the database, its journal, and temporary files that have no name once open.
import { meteredWrite } from '../meter/file-writes';
import { isMetered } from '../meter/instructions';
import { fileSize, readFile, resizeFile, writeFile } from '../storage/database-file';
import { emptyJournal, journal, noteJournalRead } from '../storage/journal';
import { ScratchFile } from '../storage/scratch-file';
import { failOutOfMemory } from '../support/errors';
import { free, malloc } from '../support/heap';
import { EACCES, EBADF, EINVAL, EMFILE, ENOMEM, ENOSPC } from './errno';

export const DATABASE_FD = 3;
export const JOURNAL_FD = 4;
const FIRST_TEMPORARY_FD = 5;
const MOST_TEMPORARY_FILES = 128;
const TEMPORARY_HEAD_BYTES = 256 << 10;

export const REGULAR_FILE = 0o100644;
const SEEK_SET = 0;
const F_GETLK = 12;
const F_UNLCK = 2;

const temporaryFiles = memory.data(MOST_TEMPORARY_FILES * 4, 4);
let databaseIsOpen = false;
let databasePosition: u64 = 0;

/** The database file can be open only once, so that SQL's ATTACH cannot get a second connection to it. */
export function openDatabase(): i32 {
  if (databaseIsOpen) return -EACCES;
  databaseIsOpen = true;
  return DATABASE_FD;
}

export function openTemporary(): i32 {
  for (let index = 0; index < MOST_TEMPORARY_FILES; index++) {
    if (load<usize>(temporaryFiles + (index << 2)) != 0) continue;
    const pointer = malloc(ScratchFile.bytesFor(TEMPORARY_HEAD_BYTES));
    if (pointer == 0) {
      failOutOfMemory();
      return -ENOMEM;
    }
    store<ScratchFile>(temporaryFiles + (index << 2), ScratchFile.at(pointer, TEMPORARY_HEAD_BYTES));
    return FIRST_TEMPORARY_FD + index;
  }
  return -EMFILE;
}

function scratchFile(fd: i32): ScratchFile | null {
  if (fd == JOURNAL_FD) return journal;
  const index = <u32>(fd - FIRST_TEMPORARY_FD);
  return index < <u32>MOST_TEMPORARY_FILES ? load<ScratchFile | null>(temporaryFiles + (index << 2)) : null;
}

export function fd_close(fd: i32): i32 {
  if (fd == DATABASE_FD) databaseIsOpen = false;
  if (fd == DATABASE_FD || fd == JOURNAL_FD) return 0;
  const file = scratchFile(fd);
  if (!file) return EBADF;
  file.releaseTail();
  free(changetype<usize>(file));
  store<usize>(temporaryFiles + ((fd - FIRST_TEMPORARY_FD) << 2), 0);
  return 0;
}

export function fd_seek(fd: i32, offset: i64, whence: i32, positionOut: usize): i32 {
  if (whence != SEEK_SET || offset < 0) return EINVAL;
  store<i64>(positionOut, offset);
  if (fd == DATABASE_FD) {
    databasePosition = offset;
    return 0;
  }
  const file = scratchFile(fd);
  if (!file) return EBADF;
  file.position = offset;
  return 0;
}

/** `read` and `write` pass one buffer. Serving the first alone would be a short transfer, which is allowed. */
export function fd_read(fd: i32, buffers: usize, bufferCount: i32, countOut: usize): i32 {
  if (bufferCount < 1) return EINVAL;
  const target = load<usize>(buffers);
  const length = load<u32>(buffers, 4);
  if (fd == DATABASE_FD) {
    const count = readFile(databasePosition, target, length);
    databasePosition += count;
    store<u32>(countOut, count);
    return 0;
  }
  const file = scratchFile(fd);
  if (!file) return EBADF;
  if (fd == JOURNAL_FD) noteJournalRead();
  const count = file.read(file.position, target, length);
  file.position += count;
  store<u32>(countOut, count);
  return 0;
}

/**
 * SQLite is told of a full disk whether the heap, stable memory or a branch's budget ran out. The error register
 * says which.
 */
export function fd_write(fd: i32, buffers: usize, bufferCount: i32, countOut: usize): i32 {
  if (bufferCount < 1) return EINVAL;
  const source = load<usize>(buffers);
  const length = load<u32>(buffers, 4);
  store<u32>(countOut, length);
  if (fd == DATABASE_FD) {
    const isWritten = isMetered
      ? meteredWrite(databasePosition, source, length)
      : writeFile(databasePosition, source, length);
    if (!isWritten) return ENOSPC;
    databasePosition += length;
    return 0;
  }
  const file = scratchFile(fd);
  if (!file) return EBADF;
  if (!file.write(file.position, source, length)) return ENOSPC;
  file.position += length;
  return 0;
}

export function __syscall_ftruncate64(fd: i32, size: i64): i32 {
  if (fd == DATABASE_FD) return resizeFile(size) ? 0 : -ENOSPC;
  const file = scratchFile(fd);
  if (!file) return -EBADF;
  if (fd == JOURNAL_FD && size == 0) emptyJournal();
  else if (!file.resize(size)) return -ENOSPC;
  return 0;
}

export function __syscall_fstat64(fd: i32, status: usize): i32 {
  if (fd == DATABASE_FD) return describe(status, REGULAR_FILE, fd, fileSize());
  const file = scratchFile(fd);
  return file ? describe(status, REGULAR_FILE, fd, file.size) : -EBADF;
}

/** Fills Emscripten's `struct stat`. */
export function describe(status: usize, mode: u32, inode: i32, size: u64): i32 {
  for (let offset: usize = 0; offset < 96; offset += 16) v128.store(status + offset, i64x2(0, 0));
  store<u32>(status, mode, 4);
  store<u32>(status, 1, 8);
  store<u64>(status, size, 24);
  store<u32>(status, 4096, 32);
  store<u64>(status, inode, 88);
  return 0;
}

/** There is one connection, so every lock is granted. */
export function __syscall_fcntl64(_fd: i32, command: i32, argumentList: usize): i32 {
  if (command == F_GETLK) store<u16>(load<usize>(argumentList), F_UNLCK);
  return 0;
}
