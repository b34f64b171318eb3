import { blockHeader } from '@polkadot-api/substrate-bindings';
import { blake2, toHex } from '../../support/made-up-encoder.js';
import { Escrow } from '../../support/kreivo/escrow.js';
import { Ledger } from '../../support/kreivo/ledger.js';
import { ALICE, BOB, CAROL, storeCommunity } from '../../support/kreivo/runtime.js';
import { Shop } from '../../support/kreivo/shop.js';
import { editMetadata, realMetadata } from '../../support/made-up-metadata.js';
import { MadeUpChain } from '../../support/made-up-chain.js';

/** What kreivo-story has no rows of. */
export const RARE_ENTITIES = ['CommunityLocation', 'Approval', 'Listing', 'Order', 'OrderItem'];

const INVENTORY = [7, 2];
const H3_CELL = 0x8928308280fffffn;

/** A shop with an order and an approval, then an upgrade to the 2023 communities, which alone have locations. */
export function chainOfRareEntities() {
  // polkadot.js needs more of the metadata than the made-up runtimes have.
  const metadata = realMetadata('metadata/kreivo-122.scale');
  const chain = new MadeUpChain({ metadata, specVersion: 122 });
  storeCommunity(chain, 7, ALICE);
  const shop = new Shop(chain, new Escrow(chain, new Ledger(chain, [BOB])), INVENTORY);
  chain.block(() => {
    shop.open();
    for (const item of [1, 2]) shop.publish(item, `Café ${item}`);
  });
  chain.block(() => shop.setPrice(1, 1000));
  chain.block(() => {
    shop.createCart(0, BOB);
    shop.setCartItems(0, [[1, CAROL]]);
  });
  chain.block(() => shop.checkout(0));
  chain.block(() => {
    const { owner } = shop;
    chain.put('ListingsCatalog.Item', [INVENTORY, 2], { owner, approvals: [[CAROL, 90]] });
    chain.emit('ListingsCatalog.TransferApproved', {
      collection: INVENTORY,
      item: 2,
      owner,
      delegate: CAROL,
      deadline: 90,
    });
  });
  chain.block(() => chain.upgrade({ metadata: editMetadata(metadata, addEarlyCommunities), specVersion: 123 }));
  chain.block(() => {
    chain.put('Communities.CommunityInfo', [8], { admin: ALICE, state: 'Active' });
    const metadata = { name: 'Barrio', description: '', urls: ['a.example'], locations: [H3_CELL] };
    chain.put('Communities.CommunityMetadata', [8], metadata);
  });
  chain.block();
  hashHeaders(chain.blocks);
  return chain;
}

function addEarlyCommunities(edit) {
  const listOf = (type) => edit.add('Sequence', { typeParam: edit.type(type) });
  edit.removePallets(/^Communit(?!ies$)/);
  for (const item of ['Info', 'CommunityIdFor', 'CommunityDecisionMethod']) edit.removeStorage(`Communities.${item}`);
  edit.setStorage('Communities.CommunityInfo', ['u16'], { admin: 'AccountId32', state: 'CommunityState' });
  edit.setStorage('Communities.CommunityMembers', ['u16', 'AccountId32'], 'u8');
  edit.setEvent('Communities.CommunityCreated', { id: 'u16', who: 'AccountId32' });
  const metadata = { name: 'bytes', description: 'bytes', urls: listOf('bytes'), locations: listOf('u64') };
  edit.setStorage('Communities.CommunityMetadata', ['u16'], metadata);
}

/** SubQuery works out each block's hash from its header. */
function hashHeaders(blocks) {
  const none = toHex(Buffer.alloc(32));
  for (const block of blocks) {
    const parentHash = blocks[block.number - 1]?.hash ?? none;
    Object.assign(block.header, { parentHash, stateRoot: none, extrinsicsRoot: none });
    const header = { parentHash, number: block.number, stateRoot: none, extrinsicRoot: none, digests: [] };
    block.hash = blake2(toHex(blockHeader.enc(header)));
  }
}
