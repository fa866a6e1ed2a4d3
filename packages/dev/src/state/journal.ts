import { createHash } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fstatSync,
  fsyncSync,
  openSync,
  readSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';

// A record is its length, the length inverted, its SHA-256, and its bytes.
const HEADER_BYTES = 4 + 4 + 32;
const OWNER_ONLY = 0o600;

const digest = (bytes: Uint8Array): Buffer => createHash('sha256').update(bytes).digest();

/** The records of a journal. A last one that a crash cut short was never acknowledged, and is left out. */
export function* readJournal(file: string): Generator<Uint8Array> {
  if (!existsSync(file)) return;
  const descriptor = openSync(file, 'r');
  const read = (position: number, length: number): Buffer => {
    const bytes = Buffer.alloc(length);
    readSync(descriptor, bytes, 0, length, position);
    return bytes;
  };
  try {
    const { size } = fstatSync(descriptor);
    for (let position = 0; position + HEADER_BYTES <= size;) {
      const header = read(position, HEADER_BYTES);
      const length = header.readUInt32LE(0);
      const end = position + HEADER_BYTES + length;
      // After a power cut, a file can end in zeros where its last write should be.
      const isUnwritten = (): boolean =>
        position > 0 && read(position, size - position).every((byte) => byte === 0);
      if (header.readUInt32LE(4) !== ~length >>> 0) {
        if (isUnwritten()) return;
        throw damaged(file, position);
      }
      const record = end <= size ? read(position + HEADER_BYTES, length) : undefined;
      if (!record || !digest(record).equals(header.subarray(8))) {
        if (end >= size && position > 0) return;
        throw damaged(file, position);
      }
      yield record;
      position = end;
    }
  } finally {
    closeSync(descriptor);
  }
}

function damaged(file: string, position: number): Error {
  return new Error(
    `${file} is damaged at byte ${position}. Start again with empty canisters: cistern dev --reset`,
  );
}

/** A file of records, each of which is on disk, whole, by the time that its write returns. */
export class Journal {
  size = 0;

  private constructor(private readonly descriptor: number) {}

  /** Replaces the file, all at once, with one that holds these records. */
  static create(file: string, records: Iterable<Uint8Array>): Journal {
    const temporary = `${file}.new`;
    const journal = new Journal(openSync(temporary, 'w', OWNER_ONLY));
    try {
      for (const record of records) journal.write(record);
      fsyncSync(journal.descriptor);
      renameSync(temporary, file);
      syncFolder(dirname(file));
    } catch (error) {
      journal.close();
      throw error;
    }
    return journal;
  }

  append(record: Uint8Array): void {
    this.write(record);
    fsyncSync(this.descriptor);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private write(record: Uint8Array): void {
    const lengths = Buffer.alloc(8);
    lengths.writeUInt32LE(record.length, 0);
    lengths.writeUInt32LE(~record.length >>> 0, 4);
    writeFileSync(this.descriptor, Buffer.concat([lengths, digest(record), record]));
    this.size += HEADER_BYTES + record.length;
  }
}

function syncFolder(folder: string): void {
  // Windows cannot sync a folder.
  if (process.platform === 'win32') return;
  const descriptor = openSync(folder, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
