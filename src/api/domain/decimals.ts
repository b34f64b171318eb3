import type { Catalog } from '../catalog.js';
import type { Reader } from '../request/reader.js';
import type { Row } from '../sql/plan.js';
import { rowAt, rowsAt } from '../sql/source.js';

/** How a row finds the decimals of its amounts. */
export interface Decimals {
  needs: string[];
  read(row: Row, reader: Reader, catalog: Catalog): Promise<number | null>;
}

type Found = { decimals: number | null };

export const nativeAsset = (catalog: Catalog, height?: string): string =>
  `(SELECT * FROM ${rowsAt(catalog.entity('Asset'), height)} asset WHERE asset.local_id = 'native' LIMIT 1)`;

export const OWN_DECIMALS: Decimals = {
  needs: ['decimals'],
  read: (row) => Promise.resolve(row.decimals as number | null),
};

export const NATIVE_DECIMALS = lookUp('native', 'id', (catalog, _id, height) => nativeAsset(catalog, height));

export const PAYMENT_DECIMALS = lookUp('payment', 'paymentId', (catalog, id, height) => {
  const assetId = `(SELECT payment.asset_id FROM ${rowAt(catalog.entity('Payment'), id, height)} payment)`;
  return rowAt(catalog.entity('Asset'), assetId, height);
});

/** Of the asset whose id is in this field. */
export function decimalsOf(field: string): Decimals {
  return lookUp('asset', field, (catalog, id, height) => rowAt(catalog.entity('Asset'), id, height));
}

function lookUp(
  name: string,
  field: string,
  asset: (catalog: Catalog, id: string, height?: string) => string,
): Decimals {
  return {
    needs: [field],
    async read(row, reader, catalog) {
      const id = row[field];
      if (typeof id !== 'string') return null;
      const read = reader.batched<Found>(['decimals', name], {
        print: (_sql, { id = 'NULL', height }) => `SELECT asset.decimals FROM ${asset(catalog, id, height)} asset`,
      });
      const [found] = await read({ id, height: row.__height });
      return found?.decimals ?? null;
    },
  };
}
