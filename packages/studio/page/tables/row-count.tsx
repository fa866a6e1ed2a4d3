import { useState, type ReactNode } from 'react';
import type { Listing } from '../../src/remote/listings.ts';
import { useCall } from '../api.ts';
import { counted, digits } from '../format.ts';

export function RowCount({
  listing,
  loaded,
  isWhole,
}: {
  listing: Listing;
  loaded: number;
  isWhole: boolean;
}): ReactNode {
  const [exact, setExact] = useState(false);
  const { data, error } = useCall('count', { ...listing, exact }, { enabled: !isWhole });
  if (isWhole) return <span>{counted(loaded, 'row')}</span>;
  if (!data)
    return (
      <span>
        {counted(loaded, 'row')} loaded{error && `. They cannot all be counted. ${error.message}`}
      </span>
    );
  return (
    <>
      <span>
        {digits(loaded)} of {data.hasMore && 'more than '}
        {counted(data.rows, 'row')}
      </span>
      {data.hasMore && (
        <button className="link" onClick={() => setExact(true)}>
          Count all
        </button>
      )}
    </>
  );
}
