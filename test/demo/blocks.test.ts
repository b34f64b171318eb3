import { Blake2256, blockHeader, Bytes, Tuple, u8 } from '@polkadot-api/substrate-bindings';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { startDemoNode } from '../../src/demo/node.js';
import { chainOf, codecs, eventsOf, metadata } from './served.js';

const hashesOf = (chain) => chain.archive.blocks.map(({ hash }) => hash);
const [address, call, signature, extensions] = metadata.lookup[metadata.extrinsic.type].params.map(({ type }) =>
  codecs.buildDefinition(type),
);

afterEach(() => vi.useRealTimers());

describe('the demo chain', () => {
  it('makes the same blocks from the same seed, whatever the date', () => {
    const first = hashesOf(chainOf(5, 200));
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2041-03-03') });
    expect(hashesOf(chainOf(5, 200))).toEqual(first);
  });

  it('makes the blocks that the release made, so that its databases of the demo carry on', () => {
    const released = '0x6ac7e8e8da1a7a1a70fecb31f7d0a618be040e5c6a47aac335a2f9585758350a';
    expect(chainOf(1, 800).archive.head.hash).toBe(released);
  });

  it('shares no block with another seed', () => {
    expect(new Set([...hashesOf(chainOf(5, 20)), ...hashesOf(chainOf(6, 20))]).size).toBe(42);
  });

  it('comes back after a restart with the blocks that it had made live', async () => {
    const before = await startDemoNode({ blockTimeMs: 0 });
    const height = before.produce(25);
    await before.close();
    const after = await startDemoNode({ blockTimeMs: 0, minimumHeight: height });
    await after.close();
    expect(hashesOf(after.chain)).toEqual(hashesOf(before.chain));
  });

  it('founds its four communities from any seed', () => {
    for (let seed = 100; seed < 120; seed++) {
      const events = eventsOf(chainOf(seed, 130));
      const founded = events.filter(({ name }) => name === 'CommunitiesManager.CommunityRegistered');
      expect(founded.map(({ fields }) => fields.id)).toEqual([101, 102, 103, 104]);
    }
  });

  it('links headers by their blake2 hashes', () => {
    let parentHash = `0x${'00'.repeat(32)}`;
    chainOf(1, 100).archive.blocks.forEach(({ hash, header }, number) => {
      expect(header).toMatchObject({ parentHash, number: `0x${number.toString(16)}` });
      const encoded = blockHeader.enc({ ...header, number, extrinsicRoot: header.extrinsicsRoot, digests: [] });
      parentHash = `0x${Buffer.from(Blake2256(encoded)).toString('hex')}`;
      expect(hash).toBe(parentHash);
    });
  });

  it('opens each block with its time, then has signed extrinsics with rising nonces, each with one outcome', () => {
    const chain = chainOf(1, 300);
    const outcomes = eventsOf(chain).filter(({ name }) => name.startsWith('System.Extrinsic'));
    const signed = Tuple(u8, address, signature, extensions, call);
    const nonces = new Map();
    for (const { height, extrinsics } of chain.archive.blocks.slice(1)) {
      const [inherent, ...rest] = extrinsics.map((extrinsic) => Bytes().dec(extrinsic));
      const now = BigInt(Date.UTC(2025, 0, 6, height));
      expect(Tuple(u8, call).dec(inherent)).toEqual([4, { type: 'Timestamp', value: { type: 'set', value: { now } } }]);
      for (const bytes of rest) {
        const decoded = signed.dec(bytes);
        const [version, { value: signer }, , carried] = decoded;
        expect([version, signed.enc(decoded).length]).toEqual([0x84, bytes.length]);
        expect(carried[5]).toBe(nonces.get(signer) ?? 0);
        nonces.set(signer, carried[5] + 1);
      }
      const ended = outcomes.filter((event) => event.height === height);
      expect(ended.map(({ phase, fields }) => [phase.value, fields.dispatch_info.class.type])).toEqual(
        extrinsics.map((_, index) => [index, index === 0 ? 'Mandatory' : 'Normal']),
      );
    }
    expect(nonces.size).toBeGreaterThan(30);
  });
});
