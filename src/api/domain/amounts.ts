import { GraphQLString } from 'graphql';
import type { Catalog } from '../catalog.js';
import type { Reader } from '../request/reader.js';
import type { Extension, Fields } from '../schema/registry.js';
import type { Row } from '../sql/plan.js';
import { rowAt, rowsAt } from '../sql/source.js';

/** How a row finds the decimals of its amounts. */
export interface Decimals {
  needs: string[];
  read(row: Row, reader: Reader, catalog: Catalog): Promise<number | null>;
}

export const nativeAsset = (catalog: Catalog, height?: string): string =>
  `(SELECT * FROM ${rowsAt(catalog.entity('Asset'), height)} asset WHERE asset.local_id = 'native' LIMIT 1)`;

const OWN_DECIMALS: Decimals = {
  needs: ['decimals'],
  read: (row) => Promise.resolve(row.decimals as number | null),
};

const NATIVE_DECIMALS = lookUp('native', 'id', (catalog, _id, height) => nativeAsset(catalog, height));

const PAYMENT_DECIMALS = lookUp('payment', 'paymentId', (catalog, id, height) => {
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
      const read = reader.batched<{ decimals: number | null }>(['decimals', name], {
        print: (_sql, { id = 'NULL', height }) => `SELECT asset.decimals FROM ${asset(catalog, id, height)} asset`,
      });
      const [found] = await read({ id, height: row.__height });
      return found?.decimals ?? null;
    },
  };
}

const [ASSET, PRICE_ASSET] = [decimalsOf('assetId'), decimalsOf('priceAssetId')];

/** Every stored amount of an asset. Tallies and units of a token are counts, and have no decimals. */
const AMOUNTS: Record<string, [Decimals, string[]]> = {
  Asset: [OWN_DECIMALS, ['supply', 'minimumBalance']],
  Balance: [ASSET, ['free', 'held', 'frozen', 'received', 'spent']],
  Community: [decimalsOf('votingAssetId'), ['minimumVote']],
  Listing: [PRICE_ASSET, ['price']],
  OwnershipChange: [PRICE_ASSET, ['price']],
  Payment: [ASSET, ['amount', 'incentive', 'senderShare', 'beneficiaryShare']],
  PaymentFee: [PAYMENT_DECIMALS, ['amount', 'paid']],
  ProposalDeposit: [NATIVE_DECIMALS, ['amount']],
  Token: [PRICE_ASSET, ['price']],
  Transfer: [ASSET, ['amount']],
  TreasuryMovement: [ASSET, ['amount']],
  Vote: [ASSET, ['amount']],
};

export const amountFields: Extension = ({ catalog }) =>
  Object.fromEntries(
    Object.entries(AMOUNTS).map(([entity, [decimals, amounts]]) => [entity, formatted(catalog, decimals, amounts)]),
  );

/** A twin for each amount, as `priceFormatted` is for `price`. */
export function formatted(catalog: Catalog, decimals: Decimals, amounts: string[]): Fields {
  const fields: Fields = {};
  for (const name of amounts) {
    fields[`${name}Formatted`] = {
      type: GraphQLString,
      description: `${name} in whole units of its asset, exactly, such as "12.5". Null if the asset has no known decimals.`,
      extensions: { needs: [name, ...decimals.needs] },
      resolve: async (row, _args, { reader }) => {
        const amount = row[name];
        if (typeof amount !== 'string') return null;
        const places = await decimals.read(row, reader, catalog);
        return places === null ? null : formatAmount(amount, places);
      },
    };
  }
  return fields;
}

/** Moves the point within the text, so nothing is rounded. No stored amount is negative. */
function formatAmount(amount: string, decimals: number): string {
  const digits = amount.padStart(decimals + 1, '0');
  const point = digits.length - decimals;
  const fraction = digits.slice(point).replace(/0+$/, '');
  return digits.slice(0, point) + (fraction && `.${fraction}`);
}
