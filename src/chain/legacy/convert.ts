// The only way into polkadot.js, which is loaded only for a runtime older than V14. It reads the metadata and the
// definitions; blocks are then decoded as those of any other runtime.
import { unifyMetadata, type V14 } from '@polkadot-api/substrate-bindings';
import { Metadata, TypeRegistry } from '@polkadot/types';
import { allExtensions } from '@polkadot/types/extrinsic/signedExtensions';
import type { ModuleMetadataV13 } from '@polkadot/types/interfaces';
import type { Logger } from '../../report/logger.js';
import type { Types } from '../runtime/registry.js';
import type { Extensions, RuntimeTypes } from './chain-types.js';
import { aliasing, registryOf } from './definitions.js';
import { LegacyTypes } from './legacy-types.js';
import { enumOf, field, Lookup, member } from './lookup.js';
import { callsOf, eventsOf, palletOf, type Resolve } from './pallets.js';
import { Translator } from './translator.js';

/** Before this version a pallet has no index: its calls and events are numbered among the pallets that have any. */
const FIRST_WITH_INDICES = 12;

/** Metadata V11 to V13 and its definitions, as the types of a V14 runtime. */
export function convertMetadata(bytes: Uint8Array, given: RuntimeTypes, logger: Logger): Types {
  const { version, asV13: old } = new Metadata(new TypeRegistry(), new Uint8Array(bytes));
  const registry = registryOf(old, version, given.types);
  const lookup = new Lookup();
  const indexOf = (module: ModuleMetadataV13, position: number): number =>
    version >= FIRST_WITH_INDICES ? module.index.toNumber() : position;

  function resolverOf({ name }: ModuleMetadataV13): Resolve {
    const aliased = aliasing(registry, given.aliases, name.toString());
    return (type) => translator.idOf(aliased(type.toString()));
  }

  function outerEnum(part: 'calls' | 'events', typeOf: typeof callsOf): number {
    const variant = (module: ModuleMetadataV13, position: number): ReturnType<typeof member> =>
      member(module.name.toString(), indexOf(module, position), [
        field(typeOf(module, lookup, resolverOf(module)) as number),
      ]);
    return lookup.add(`all ${part}`, () => enumOf(old.modules.filter((module) => module[part].isSome).map(variant)));
  }

  function opaqueCall(): number {
    const special = { kind: 'opaque call', call: outerEnum('calls', callsOf) } as const;
    return lookup.addSpecial('OpaqueCall', special, () => enumOf([member('OpaqueCall', 0, [])]));
  }

  const fromMetadata = new Map([
    ['GenericCall', () => outerEnum('calls', callsOf)],
    ['GenericEvent', () => outerEnum('events', eventsOf)],
    ['OpaqueCall', opaqueCall],
  ]);
  const translator: Translator = new Translator(lookup, (name) => registry.getDefinition(name), fromMetadata);

  const parts = Object.entries({ Address: 'Address', Call: 'Call', Signature: 'ExtrinsicSignature' });
  const params = parts.map(([name, type]) => ({ name, type: translator.idOf(type) }));
  const nothing = translator.idOf('()');
  const metadata: V14 = {
    pallets: old.modules.map((module, i) => palletOf(module, indexOf(module, i), lookup, resolverOf(module))),
    extrinsic: {
      type: lookup.add('extrinsic', () => ({ params, def: { tag: 'composite', value: [] } })),
      version: old.extrinsic.version.toNumber(),
      signedExtensions: old.extrinsic.signedExtensions.map(String).map((identifier) => ({
        identifier,
        type: translator.idOf(extensionType(identifier, given.extensions, logger)),
        additionalSigned: nothing,
      })),
    },
    lookup: lookup.entries,
    type: nothing,
    apis: [],
  };
  return new LegacyTypes(unifyMetadata(metadata), lookup);
}

/** Old metadata gives only an extension's name. Most add nothing to an extrinsic. */
function extensionType(name: string, given: Extensions, logger: Logger): string {
  const extension = given[name] ?? allExtensions[name];
  if (!extension) {
    logger.warn('A signed extension is taken to hold no data. If it does, define it in the chain types', {
      extension: name,
    });
  }
  return `(${Object.values(extension?.extrinsic ?? {}).join(', ')})`;
}
