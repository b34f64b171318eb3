import { GraphQLString } from 'graphql';
import type { Catalog } from '../catalog.js';
import type { Extension, Fields } from '../schema/registry.js';
import { NATIVE_DECIMALS, OWN_DECIMALS, PAYMENT_DECIMALS, decimalsOf } from './decimals.js';
import type { Decimals } from './decimals.js';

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
