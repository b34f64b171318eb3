import { existsSync, readFileSync } from 'node:fs';
import { decAnyMetadata, unifyMetadata } from '@polkadot-api/substrate-bindings';
import { describe, expect, it } from 'vitest';
import { METADATA } from '../../src/demo/metadata/build.js';

const KREIVO = 'metadata/kreivo-122.scale';
/** The pallets that Kreivo lacks, each with the runtime that it comes from. */
const BORROWED = { SubstrateKitties: 'kitties-story/metadata-100.scale', MultiTokens: 'metadata/efinity-2.scale' };

const urlOf = (file) => new URL(`../../../shared/chains/${file}`, import.meta.url);
const present = [KREIVO, ...Object.values(BORROWED)].every((file) => existsSync(urlOf(file)));
if (!present) console.warn('Skipping the check of the demo metadata: ../shared lacks the real metadata.');

const readDemo = () => unifyMetadata(decAnyMetadata(METADATA));
const readReal = (file = KREIVO) => unifyMetadata(decAnyMetadata(new Uint8Array(readFileSync(urlOf(file)))));
const named = (list, name) => list?.find((entry) => entry.name === name);

/**
 * Every way in which the demo's metadata departs from the real one: in the `borrowed` pallet, or else in all the rest.
 * A demo enum may leave variants out.
 */
function differences(demo, real, borrowed?) {
  const found: string[] = [];
  const compared = new Set();
  const same = (place, ours, theirs) => {
    const equal = String(ours) === String(theirs);
    if (!equal) found.push(`${place}: ${ours}, but the real one has ${theirs}`);
    return equal;
  };
  const counterpart = (place, list, name) => named(list, name) ?? void found.push(`${place}: not in the real one`);

  // A wrapper around one unnamed field changes neither the encoding nor the decoded value.
  function unwrap(metadata, id) {
    const { def, path } = metadata.lookup[id];
    const wraps = def.tag === 'composite' && def.value.length === 1 && !def.value[0].name;
    if (wraps) {
      const inner = unwrap(metadata, def.value[0].type);
      return { def: inner.def, paths: [path.join('::'), ...inner.paths] };
    }
    const isUnnamed = def.tag === 'composite' && def.value.every((field) => !field.name);
    return {
      def: isUnnamed ? { tag: 'tuple', value: def.value.map(({ type }) => type) } : def,
      paths: [path.join('::')],
    };
  }

  function fields(place, ours, theirs) {
    const names = (list) => list.map(({ name }) => name ?? '_');
    if (!same(place, names(ours), names(theirs))) return;
    ours.forEach((field, index) => types(`${place}.${field.name ?? index}`, field.type, theirs[index].type));
  }

  function types(place, ourId, theirId) {
    if (compared.has(`${ourId} ${theirId}`)) return;
    compared.add(`${ourId} ${theirId}`);
    const [{ def: ours, paths }, { def: theirs, paths: realPaths }] = [unwrap(demo, ourId), unwrap(real, theirId)];
    for (const path of paths.filter(Boolean)) if (!realPaths.includes(path)) same(place, path, realPaths);
    for (const path of realPaths.filter((path) =>
      /(^Option|^Result|AccountId32|H256|Address|DispatchError)$/.test(path),
    )) {
      if (!paths.includes(path)) same(place, paths, path);
    }
    // An address is the runtime's type, not the pallet's, so it is held to Kreivo's.
    if (borrowed && paths[0].endsWith('MultiAddress')) return;
    if (!same(place, ours.tag, theirs.tag)) return;
    if (ours.tag === 'primitive') same(place, ours.value.tag, theirs.value.tag);
    if (ours.tag === 'sequence' || ours.tag === 'compact') types(place, ours.value, theirs.value);
    if (ours.tag === 'array' && same(place, ours.value.len, theirs.value.len)) {
      types(place, ours.value.type, theirs.value.type);
    }
    if (ours.tag === 'tuple' && same(place, ours.value.length, theirs.value.length)) {
      ours.value.forEach((id, index) => types(`${place}.${index}`, id, theirs.value[index]));
    }
    if (ours.tag === 'composite') fields(place, ours.value, theirs.value);
    for (const { name, fields: ourFields } of ours.tag === 'variant' ? ours.value : []) {
      if (name in BORROWED && paths[0].startsWith('kreivo_runtime::Runtime')) continue;
      const variant = counterpart(`${place}.${name}`, theirs.value, name);
      if (variant) fields(`${place}.${name}`, ourFields, variant.fields);
    }
  }

  function storage(place, ours, theirs) {
    same(`${place} modifier`, ours.modifier, theirs.modifier);
    if (!same(place, ours.type.tag, theirs.type.tag)) return;
    const [a, b] = [ours.type.value, theirs.type.value];
    if (ours.type.tag === 'plain') return types(place, a, b);
    const hashers = (map) => map.hashers.map(({ tag }) => tag);
    same(`${place} hashers`, hashers(a), hashers(b));
    types(`${place} key`, a.key, b.key);
    types(place, a.value, b.value);
  }

  // The pallets' own enums come first, so that a difference is reported where it is declared.
  for (const ours of demo.pallets.toReversed()) {
    if (borrowed ? ours.name !== borrowed : ours.name in BORROWED) continue;
    const theirs = counterpart(ours.name, real.pallets, ours.name);
    if (!theirs) continue;
    same(`${ours.name} index`, ours.index, theirs.index);
    for (const kind of ['calls', 'events', 'errors']) {
      if (ours[kind]) types(`${ours.name} ${kind}`, ours[kind].type, theirs[kind].type);
    }
    for (const item of ours.storage?.items ?? []) {
      const realItem = counterpart(`${ours.name}.${item.name}`, theirs.storage.items, item.name);
      if (realItem) storage(`${ours.name}.${item.name}`, item, realItem);
    }
    for (const constant of ours.constants) {
      const realConstant = counterpart(`${ours.name}.${constant.name}`, theirs.constants, constant.name);
      if (realConstant) types(`${ours.name}.${constant.name}`, constant.type, realConstant.type);
    }
  }

  if (borrowed) return found;

  const realExtensions = real.extrinsic.extensionsByVersion[0].filter((x) => x.identifier !== 'PassAuthenticate');
  const extensions = demo.extrinsic.extensionsByVersion[0];
  const identifiers = (list) => list.map(({ identifier }) => identifier);
  if (same('extensions', identifiers(extensions), identifiers(realExtensions))) {
    extensions.forEach(({ identifier, type }, index) => types(identifier, type, realExtensions[index].type));
  }
  const { params } = demo.lookup[demo.extrinsic.type];
  for (const part of ['Address', 'Call', 'Signature']) {
    types(part, named(params, part).type, real.extrinsic[part.toLowerCase()]);
  }
  return found;
}

describe.skipIf(!present)('the demo metadata, against that of Kreivo spec 122', () => {
  it('has only real events, calls, errors, storage items and constants, in their real shapes', () => {
    expect(differences(readDemo(), readReal())).toEqual([]);
  });

  it.each([
    ['System', 'SS58Prefix'],
    ['Payments', 'IncentivePercentage'],
    ['Payments', 'MaxRemarkLength'],
    ['Communities', 'PalletId'],
  ])('has the real value of %s.%s', (pallet, name) => {
    const valueIn = (metadata) => named(named(metadata.pallets, pallet).constants, name).value;
    expect(valueIn(readDemo())).toBe(valueIn(readReal()));
  });

  it('would be caught with fields out of order, a narrower number or another hasher', () => {
    const demo = readDemo();
    const payments = named(demo.pallets, 'Payments');
    const events = demo.lookup[payments.events.type].def.value;
    const expiry = named(named(events, 'PaymentCreatorRequestedRefund').fields, 'expiry');
    named(events, 'PaymentCreated').fields.reverse();
    named(events, 'PaymentReleased').fields[0].type = expiry.type;
    named(payments.storage.items, 'PaymentParties').type.value.hashers[0] = { tag: 'Identity' };

    expect(differences(demo, readReal())).toEqual([
      'Payments events.PaymentCreated: remark,amount,asset,payment_id, but the real one has payment_id,asset,amount,remark',
      'Payments events.PaymentReleased.payment_id: u32, but the real one has u64',
      'Payments.PaymentParties hashers: Identity, but the real one has Twox64Concat',
    ]);
  });
});

describe.skipIf(!present).each(Object.entries(BORROWED))('the demo pallet %s, against %s', (pallet, file) => {
  it('has only real events, calls, errors, storage items and constants, in their real shapes', () => {
    expect(differences(readDemo(), readReal(file), pallet)).toEqual([]);
  });

  it('would be caught with fields out of order', () => {
    const demo = readDemo();
    named(demo.lookup[named(demo.pallets, pallet).events.type].def.value, 'Transferred').fields.reverse();
    expect(differences(demo, readReal(file), pallet)).toEqual([
      expect.stringContaining(`${pallet} events.Transferred:`),
    ]);
  });
});
