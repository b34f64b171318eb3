import { createReadStream, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { isDeepStrictEqual } from 'node:util';
import { createGunzip } from 'node:zlib';
import { compact, u8 } from '@polkadot-api/substrate-bindings';
import { expect, it } from 'vitest';
import { decodeExtrinsic } from '../../src/chain/calls/extrinsic.js';
import { decodeFront } from '../../src/chain/runtime/decoding.js';
import { Runtime } from '../../src/chain/runtime/runtime.js';
import { storagePrefix } from '../../src/chain/runtime/storage-item.js';
import { toBuffer } from '../../src/chain/values.js';
import { compareWithLibrary, likelyBytes } from '../support/library-decoding.js';
import { seeded } from '../support/random.js';
import { describeRecorded, KREIVO_RECORDINGS, readRecorded, sharedPath } from '../support/recordings.js';

const RECORDINGS = ['virto', 'kitties', 'kitties-old', 'commodities']
  .flatMap((chain) => [`${chain}-story`, `${chain}-crowd`])
  .concat(KREIVO_RECORDINGS);

const runtimeOf = (file) => new Runtime({}, readFileSync(sharedPath(`chains/${file}`)));

function valueTypesOf({ metadata }) {
  const entries = metadata.pallets.flatMap(({ storage }) =>
    (storage?.items ?? []).map(({ name, type }) => [
      storagePrefix(storage.prefix, name),
      type.value.value ?? type.value,
    ]),
  );
  return new Map(entries);
}

function libraryExtrinsic(runtime, bytes) {
  const { value, rest } = decodeFront((cursor) => {
    const read = (type) => runtime.types.codec(type).dec(cursor);
    const [, format] = [compact.dec(cursor), u8.dec(cursor)];
    const [address] = format === 0x84 ? ['address', 'signature'].map((part) => read(runtime.extrinsicPart(part))) : [];
    const version = format === 0x45 ? u8.dec(cursor) : 0;
    const definitions = format > 5 ? runtime.metadata.extrinsic.extensionsByVersion[version] : [];
    const extensions = Object.fromEntries(definitions.map(({ identifier, type }) => [identifier, read(type)]));
    return { address, extensions, call: read(runtime.extrinsicPart('call')) };
  }, bytes);
  if (rest > 0) throw new RangeError(`${rest} bytes are left over`);
  return value;
}

describeRecorded('the generated decoders agree with polkadot-api', () => {
  it.each(RECORDINGS)('on every event, extrinsic and storage value of %s', { timeout: 1_800_000 }, async (name) => {
    const eras = readRecorded(name, 'chain.json').runtimes.map(({ fromBlock, metadata }) => {
      const runtime = runtimeOf(`${name}/${metadata}`);
      return { fromBlock, runtime, valueTypes: valueTypesOf(runtime) };
    });
    const input = createReadStream(sharedPath(`chains/${name}/blocks.jsonl.gz`)).pipe(createGunzip());
    let [values, refused] = [0, 0];
    for await (const line of createInterface({ input })) {
      const { number, extrinsics, storage } = JSON.parse(line);
      const { runtime, valueTypes } = eras.findLast(({ fromBlock }) => fromBlock < number) ?? eras[0];
      const differing = extrinsics.filter(
        (bytes) => !isDeepStrictEqual(decodeExtrinsic(runtime, bytes), libraryExtrinsic(runtime, bytes)),
      );
      expect(differing).toEqual([]);
      for (const [key, value] of Object.entries(storage)) {
        const type = valueTypes.get(key.slice(0, 66));
        if (value === null || type === undefined) continue;
        if (compareWithLibrary(runtime.types, type, toBuffer(value))) values++;
        else refused++;
      }
    }
    expect({ refused, some: values > 100 }).toEqual({ refused: 0, some: true });
  });

  it('on random bytes for every type of a real runtime', () => {
    const { types, metadata } = runtimeOf('metadata/kreivo-122.scale');
    const random = seeded(1);
    const decoded = metadata.lookup.filter(({ id }) =>
      [1, 2, 3, 4].map(() => compareWithLibrary(types, id, likelyBytes(random, 160))).includes(true),
    );
    expect(decoded.length).toBeGreaterThan(metadata.lookup.length / 2);
  });
});
