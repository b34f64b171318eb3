// The generations of pallet-nfts and pallet-uniques: their metadata, and how each spells an event.
import { editMetadata, runtimeMetadata } from '../../support/made-up-metadata.js';

export const ASSET_HUB = 'asset-hub';
export const ASSET_HUB_2022 = 'asset-hub-2022';

const EARLY_FIELDS = { collection: 'class', item: 'instance', maybe_item: 'maybe_instance' };
const earlyField = (name) => EARLY_FIELDS[name] ?? name;
const earlyEvent = (name) => name.replace(/^Collection/, 'Class').replace('ItemStatus', 'AssetStatus');
const LATER_EVENTS = /^(ItemPrice|ItemBought|CollectionMaxSupply|OwnershipAcceptance)/;

/** The pallet as it was before it could sell, under the instance name `Art`. */
function earlyUniques(respell) {
  return editMetadata(runtimeMetadata(ASSET_HUB_2022), (editor) => {
    const { pallets, types } = editor.metadata;
    for (const item of ['ItemPriceOf', 'CollectionMaxSupply']) editor.removeStorage(`Uniques.${item}`);
    const pallet = pallets.find(({ name }) => name === 'Uniques');
    const events = types[pallet.event.typeId ?? pallet.event].typeDef.value;
    events.members = events.members.filter(({ name }) => !LATER_EVENTS.test(name));
    for (const event of events.members) {
      event.name = earlyEvent(event.name);
      for (const field of event.fields) field.name = respell(field.name);
    }
    pallet.name = pallet.storage.prefix = 'Art';
    for (const { typeDef } of types)
      for (const member of typeDef.value.members ?? []) if (member.name === 'Uniques') member.name = 'Art';
  });
}

const asDeclared = (name, fields) => [name, fields];

export const ITEM_PALLETS = {
  'pallet-nfts': { pallet: 'Nfts', metadata: () => runtimeMetadata(ASSET_HUB), spell: asDeclared, sells: true },
  'pallet-uniques': {
    pallet: 'Uniques',
    isUniques: true,
    metadata: () => runtimeMetadata(ASSET_HUB),
    spell: asDeclared,
    sells: true,
  },
  'pallet-uniques with classes and instances': {
    pallet: 'Art',
    isUniques: true,
    metadata: () => earlyUniques(earlyField),
    spell: (name, fields) => [
      earlyEvent(name),
      Object.fromEntries(Object.entries(fields).map(([field, value]) => [earlyField(field), value])),
    ],
  },
  'pallet-uniques with tuples, whose delegate outlives a transfer': {
    pallet: 'Art',
    isUniques: true,
    keepsDelegate: true,
    metadata: () => earlyUniques(() => undefined),
    spell(name, fields) {
      const values = Object.values(fields);
      return [earlyEvent(name), values.length === 1 ? values[0] : values];
    },
  },
};
