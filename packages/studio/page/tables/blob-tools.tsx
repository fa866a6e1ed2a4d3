import type { ReactNode } from 'react';
import { byteSize } from '../format.ts';

/** Longer hex is of no use to read, and slow to draw. */
export const isLongBlob = (hex: string | null | undefined): boolean => (hex?.length ?? 0) > 4096;

const hexOf = (bytes: Uint8Array): string =>
  `0x${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;

/** More than any row holds. A larger file is cut to this, which the server refuses, so the page need not hold it all. */
const MOST_BYTES = 2 ** 21;

function download(name: string, hex: string): void {
  const bytes = Uint8Array.from(hex.slice(2).match(/../g) ?? [], (pair) => parseInt(pair, 16));
  const href = URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: `${name}.bin` }).click();
  URL.revokeObjectURL(href);
}

interface BlobToolsProps {
  name: string;
  value: string | null | undefined;
  disabled: boolean;
  onChange: (hex: string) => void;
}

export function BlobTools({ name, value, disabled, onChange }: BlobToolsProps): ReactNode {
  async function load(file: File | undefined): Promise<void> {
    if (file) onChange(hexOf(new Uint8Array(await file.slice(0, MOST_BYTES).arrayBuffer())));
  }
  return (
    <div className="blob-tools">
      {!disabled && (
        <input
          type="file"
          aria-label={`A file for ${name}`}
          onChange={({ target }) => void load(target.files?.[0])}
        />
      )}
      {value && (
        <button type="button" className="link" onClick={() => download(name, value)}>
          Download {byteSize(Math.max(0, Math.floor(value.length / 2) - 1))}
        </button>
      )}
    </div>
  );
}
