import type { ReactNode } from 'react';

/** A stored value. It is only ever a text node, isolated so that it cannot reorder the text around it. */
export function Value({
  text,
  isShortened,
}: {
  text: string | null | undefined;
  isShortened?: boolean;
}): ReactNode {
  if (typeof text !== 'string') return <span className="null">NULL</span>;
  return (
    <bdi className="clipped">
      {text}
      {isShortened && '…'}
    </bdi>
  );
}

/** A width in pixels that suits a column's heading and its first values. */
export function columnWidth(heading: string, texts: readonly (string | null | undefined)[]): number {
  const longest = texts.slice(0, 100).reduce((most, text) => Math.max(most, text?.length ?? 0), 0);
  return Math.round(Math.max(heading.length * 7.5 + 44, Math.min(280, longest * 7.6 + 28)));
}
