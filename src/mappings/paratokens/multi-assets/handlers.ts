import type { Bytes, Hex, Integer, Variant } from '../../../chain/values.js';
import { handleTransferred } from '../../assets/handlers.js';
import { assetIdOf, type AssetKey } from '../../assets/rows.js';
import type { Context } from '../../engine/context.js';
import { upsertCollection } from '../../nfts/collections.js';
import { type TokenRef, transferToken } from '../../nfts/tokens.js';
import type { OwnedTokens } from '../handlers.js';
import { type Range, tokensIn } from '../ranges.js';
import { burnNft, findAttributes, replaceAttributes } from '../rows.js';
import type { AttributeKeys } from '../state.js';

export type Value = Variant<'Fungible', Integer> | Variant<'NonFungible', Range[]>;

export interface Recipient {
  to: Hex;
  value: Value;
}

export interface TransferredBatch extends AssetKey {
  from: Hex;
  recipients: Recipient[];
}

export async function handleTransferredBatch(event: TransferredBatch, ctx: Context): Promise<void> {
  const { asset, from } = event;
  for (const { to, value } of event.recipients) {
    if (value.type === 'NonFungible') {
      for await (const token of tokensIn(ctx, asset, value.value, to)) await transferToken(ctx, token, from, to);
      continue;
    }
    await handleTransferred({ asset, from, to, amount: BigInt(value.value) }, ctx);
    // Linked now, so that the Asset ends with the Collection even if storage never shows either.
    await upsertCollection(ctx, asset, { assetId: await assetIdOf(ctx, asset) });
  }
}

export async function handleTokensBurned({ collection, ranges, owner }: OwnedTokens, ctx: Context): Promise<void> {
  for await (const token of tokensIn(ctx, collection, ranges)) {
    await burnNft(ctx, token, owner);
    await rereadAttributes(ctx, token);
  }
}

/** No event says whether a burn took the token's attributes, and only the index knows which of a range had any. */
async function rereadAttributes(ctx: Context, { collection, localId }: TokenRef): Promise<void> {
  const subject = { collection, item: localId };
  const known = await findAttributes(ctx, subject);
  if (known.length === 0) return;
  const prefix = [BigInt(collection.localId ?? ''), Number(localId)];
  const entries = await ctx.block.storage.entries<AttributeKeys, Bytes>(collection.pallet, 'Attributes', ...prefix);
  const stored = entries.map(({ keys, value }) => ({ key: keys[2], value }));
  await replaceAttributes(ctx, subject, stored);
}
