import { decAnyMetadata, unifyMetadata } from '@polkadot-api/substrate-bindings';

export const decode = (bytes) =>
  unifyMetadata(decAnyMetadata(typeof bytes === 'string' ? bytes : new Uint8Array(bytes)));
export const named = (list, name) => list?.find((entry) => entry.name === name);

/** V14 names the parts of an extrinsic only as parameters of its type. */
const partOf = ({ extrinsic, lookup }, part) =>
  extrinsic[part.toLowerCase()] ?? named(lookup[extrinsic.type].params, part).type;

/**
 * Every way in which described metadata departs from the real one. An enum may leave variants out.
 * `only` limits it to one pallet, and `without` names pallets and extensions to pass over. With `anyPath`, a type may
 * have another path, unless decoders know it by that.
 */
export function differences(described, real, { only = undefined, without = [], anyPath = false } = {}) {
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
    const [{ def: ours, paths }, { def: theirs, paths: realPaths }] = [unwrap(described, ourId), unwrap(real, theirId)];
    for (const path of anyPath ? [] : paths.filter(Boolean))
      if (!realPaths.includes(path)) same(place, path, realPaths);
    for (const path of realPaths.filter((path) =>
      /(^Option|^Result|AccountId32|H256|Address|DispatchError)$/.test(path),
    )) {
      if (!paths.includes(path)) same(place, paths, path);
    }
    // An address is the runtime's type, not the pallet's, so it is held to Kreivo's.
    if (only && paths[0].endsWith('MultiAddress')) return;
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
      if (without.includes(name) && paths[0].startsWith('kreivo_runtime::Runtime')) continue;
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
  for (const ours of described.pallets.toReversed()) {
    if (only ? ours.name !== only : without.includes(ours.name)) continue;
    const theirs = counterpart(ours.name, real.pallets, ours.name);
    if (!theirs) continue;
    same(`${ours.name} index`, ours.index, theirs.index);
    for (const kind of ['calls', 'events', 'errors']) {
      if (ours[kind] && same(`${ours.name} has ${kind}`, true, Boolean(theirs[kind])))
        types(`${ours.name} ${kind}`, ours[kind].type, theirs[kind].type);
    }
    for (const item of ours.storage?.items ?? []) {
      const realItem = counterpart(`${ours.name}.${item.name}`, theirs.storage?.items, item.name);
      if (realItem) storage(`${ours.name}.${item.name}`, item, realItem);
    }
    for (const constant of ours.constants) {
      const realConstant = counterpart(`${ours.name}.${constant.name}`, theirs.constants, constant.name);
      if (realConstant) types(`${ours.name}.${constant.name}`, constant.type, realConstant.type);
    }
  }

  if (only) return found;

  const realExtensions = real.extrinsic.extensionsByVersion[0].filter((x) => !without.includes(x.identifier));
  const extensions = described.extrinsic.extensionsByVersion[0];
  const identifiers = (list) => list.map(({ identifier }) => identifier);
  if (same('extensions', identifiers(extensions), identifiers(realExtensions))) {
    extensions.forEach(({ identifier, type }, index) => types(identifier, type, realExtensions[index].type));
  }
  for (const part of ['Address', 'Call', 'Signature']) types(part, partOf(described, part), partOf(real, part));
  return found;
}
