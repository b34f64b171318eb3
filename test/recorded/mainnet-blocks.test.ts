import { beforeAll, describe, expect, it } from 'vitest';
import { decodeExtrinsic } from '../../src/chain/calls/extrinsic.js';
import { decodeEvents } from '../../src/chain/events.js';
import { connectNode } from '../../src/chain/node.js';
import { readBlock } from '../../src/chain/read-block.js';
import { loadRuntime } from '../../src/chain/runtime/load.js';
import { MadeUpChain } from '../support/made-up-chain.js';
import { lacksShared, realMetadata } from '../support/made-up-metadata.js';
import { readRecorded } from '../support/recordings.js';

const PARACHAIN = ['ParachainSystem.set_validation_data', 'Timestamp.set'];
const RELAY = ['Timestamp.set', 'ParaInherent.enter'];
const INHERENTS = {
  'asset-hub-kusama-3356195': PARACHAIN,
  'asset-hub-kusama-6202603': PARACHAIN,
  'polkadot-18468942': RELAY,
  'polkadot-19772575': RELAY,
};

/** The sample's own bytes as block 1 of a chain with no other state. */
function chainWith(sample) {
  const chain = new MadeUpChain({ metadata: realMetadata(`samples/${sample.metadata}`), specVersion: 1 });
  const block = chain.blocks[chain.block()];
  block.extrinsics = sample.extrinsics;
  block.storage.set(chain.encoder.storageKey('System.Events', []), sample.events);
  return chain;
}

async function readFirstBlock(chain, eventBytes) {
  const served = await chain.serve();
  const logger = { info() {}, warn() {} };
  const node = await connectNode({ endpoints: [served.endpoint], logger, signal: new AbortController().signal });
  try {
    const [genesis, first] = await node.blockIds(0, 2);
    const runtime = await loadRuntime(node, genesis);
    const events = decodeEvents(runtime, eventBytes);
    return await readBlock(node, { ...first, runtime, parent: { ...genesis, runtime }, events });
  } finally {
    node.close();
    await served.close();
  }
}

describe.skipIf(lacksShared('the mainnet blocks')).each(Object.keys(INHERENTS))('the mainnet block %s', (name) => {
  let sample, chain, block;
  const named = (path) => block.events.filter((event) => `${event.pallet}.${event.name}` === path);
  beforeAll(async () => {
    sample = readRecorded('samples', `${name}.json`);
    chain = chainWith(sample);
    block = await readFirstBlock(chain, sample.events);
  });

  it('decodes to its expected events', () => {
    const events = block.events.map(({ phase, extrinsicIndex, pallet, name }) => ({
      phase,
      extrinsic: extrinsicIndex ?? null,
      name: `${pallet}.${name}`,
    }));
    expect(events).toEqual(sample.expected);
  });

  it('decodes every extrinsic: the inherents, then those of the accounts that paid a fee', () => {
    const extrinsics = sample.extrinsics.map((bytes) => decodeExtrinsic(block.runtime, bytes));
    expect(extrinsics.map(({ address, call }) => address?.value ?? `${call.type}.${call.value.type}`)).toEqual([
      ...INHERENTS[name],
      ...named('TransactionPayment.TransactionFeePaid').map(({ fields }) => fields.who),
    ]);
  });

  it('traces each transfer to the call that asked for it, and no inherent to any', () => {
    const isUsers = ({ extrinsicIndex }) => extrinsicIndex >= INHERENTS[name].length;
    const transfers = named('Balances.Transfer').filter(isUsers);
    expect(block.calls.filter(({ pallet }) => pallet === 'Balances')).toEqual(transfers.map(({ call }) => call));
    for (const { call, fields } of transfers) {
      expect(call).toMatchObject({
        succeeded: true,
        origin: { account: fields.from },
        args: { dest: { value: fields.to } },
      });
      if (call.name !== 'transfer_all') expect(BigInt(call.args.value)).toBe(fields.amount);
    }
    expect(block.events.map(({ call }) => call !== undefined)).toEqual(block.events.map(isUsers));
  });

  it('is indexed, with a row for each transfer and each event of an asset', async () => {
    const { rows } = await chain.index();
    const names = sample.expected.map((event) => event.name);
    expect(await rows('SELECT id FROM plaza.transfers')).toHaveLength(
      names.filter((n) => n === 'Balances.Transfer').length,
    );
    expect(await rows("SELECT pallet || '.' || name AS name, known FROM plaza.activities ORDER BY id")).toEqual(
      names.filter((n) => n.startsWith('Assets.')).map((n) => ({ name: n, known: true })),
    );
  });
});
