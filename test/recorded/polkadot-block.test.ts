import { readFileSync } from 'node:fs';
import { Metadata, TypeRegistry } from '@polkadot/types';
import { expect, test } from 'vitest';
import { decodeExtrinsic } from '../../src/chain/calls/extrinsic.js';
import { decodeEvents } from '../../src/chain/events.js';
import { connectNode } from '../../src/chain/node.js';
import { loadRuntime } from '../../src/chain/runtime/load.js';
import { describeRecorded, sharedPath } from '../support/recordings.js';
import { OldChain } from '../chain/legacy/old-chain.js';

const types = { Address: 'AccountId', LookupSource: 'AccountId' };

describeRecorded('block 789,629 of Polkadot, whose metadata is V11', () => {
  test('decodes to its events, and to the calls that polkadot.js reads', async () => {
    const sample = JSON.parse(readFileSync(sharedPath('chains/samples/polkadot-789629.json'), 'utf8'));
    const metadata = readFileSync(sharedPath(`chains/samples/${sample.metadata}`));
    const chain = new OldChain();
    chain.upgrade(16, metadata);
    const server = await chain.serve();
    const { signal } = new AbortController();
    const node = await connectNode({
      endpoints: [server.endpoint],
      logger: { info() {}, warn: console.warn },
      signal,
      chainTypes: { types },
    });
    const runtime = await loadRuntime(node, await node.blockId(0)).finally(() => (node.close(), server.close()));

    const events = decodeEvents(runtime, sample.events);
    expect(events.map((e) => ({ phase: e.phase, extrinsic: e.extrinsicIndex, name: `${e.pallet}.${e.name}` }))).toEqual(
      sample.expected,
    );

    const registry = new TypeRegistry();
    registry.register({ ...types, Weight: 'u64', DispatchErrorModule: 'DispatchErrorModuleU8' });
    registry.setMetadata(new Metadata(registry, metadata));
    const rewards = registry.createType('Vec<EventRecord>', sample.events).filter((r) => r.event.method === 'Reward');
    expect(rewards.length).toBeGreaterThan(0);
    expect(events.filter(({ name }) => name === 'Reward').map(({ fields }) => fields)).toEqual(
      rewards.map(({ event: { data } }) => [data[0].toHex(), data[1].toBigInt()]),
    );
    for (const bytes of sample.extrinsics) {
      const { address, extensions, call } = decodeExtrinsic(runtime, bytes);
      const { isSigned, signer, nonce, method } = registry.createType('Extrinsic', bytes);
      expect([address, extensions.CheckNonce]).toEqual(
        isSigned ? [signer.toHex(), nonce.toNumber()] : [undefined, undefined],
      );
      expect(`${call.type}.${call.value.type}`.replaceAll('_', '').toLowerCase()).toBe(
        `${method.section}.${method.method}`.toLowerCase(),
      );
      expect(Buffer.from(runtime.types.codec(runtime.extrinsicPart('call')).enc(call))).toEqual(
        Buffer.from(method.toU8a()),
      );
    }
  });
});
