import { beforeAll, describe, expect, it } from 'vitest';
import { blake2, call, compact, toBytes, toHex } from '../../support/made-up-encoder.js';
import { submit } from '../../support/kreivo/referenda.js';
import { ALICE, kreivoChain, storeCommunity } from '../../support/kreivo/runtime.js';

/** The two bytes that name a call. */
const indexOf = (path) => kreivoChain(122).encoder.call(call(path)).slice(0, 6);
const [REMARK, BATCH] = ['System.remark', 'Utility.batch'].map(indexOf);
const AS_DERIVATIVE = toHex(indexOf('Utility.as_derivative'), [0, 0]);
const LONGEST_COMPACT = 2 ** 30 - 1;
const NOT_CALLS = [
  ['no bytes', '0x'],
  ['an unknown pallet', '0xfefefefe'],
  ['a call cut short', toHex(REMARK, compact(5), 'hi')],
  ['a remark that claims a gigabyte', toHex(REMARK, compact(LONGEST_COMPACT), 'hi')],
  ['a batch that claims a billion calls', toHex(BATCH, compact(LONGEST_COMPACT), REMARK, compact(0))],
  ['a batch that claims 2^64 calls', toHex(BATCH, '0x13ffffffffffffffff')],
];
const DEPTHS = [300, 50_000];
const LATE_CALL = toHex(REMARK, compact(200), Buffer.alloc(200, 7));
const nested = (depth, wrapper = AS_DERIVATIVE) =>
  toHex(Buffer.alloc(depth * toBytes(wrapper).length, toBytes(wrapper)), REMARK, compact(0));

function chainWithCommunity() {
  const chain = kreivoChain(122);
  storeCommunity(chain, 1, ALICE);
  const propose = (index, proposal) => submit(chain, { index, track: 1, who: ALICE, proposal });
  return { chain, propose };
}

const lookup = (bytes) => ({ Lookup: { hash: blake2(bytes), len: toBytes(bytes).length } });

function note(chain, bytes) {
  const { hash, len } = lookup(bytes).Lookup;
  chain.signed(ALICE, call('Preimage.note_preimage', { bytes }), () => {
    chain.put('Preimage.PreimageFor', [[hash, len]], bytes);
    chain.put('Preimage.RequestStatusFor', [hash], { Unrequested: { ticket: [ALICE, 0], len } });
    chain.emit('Preimage.Noted', { hash });
  });
}

describe("a proposal's call", () => {
  const LATE = 100;
  let rows;
  const proposal = async (index, schema = 'plaza') =>
    (await rows(`SELECT * FROM ${schema}.proposals WHERE local_id = $1`, [String(index)]))[0];
  beforeAll(async () => {
    const { chain, propose } = chainWithCommunity();
    chain.block(() => {
      for (const [index, [, bytes]] of NOT_CALLS.entries()) propose(index, { Inline: bytes });
      propose(LATE, lookup(LATE_CALL));
    });
    chain.block(() => note(chain, LATE_CALL));
    chain.block(() => {
      for (const depth of DEPTHS) {
        note(chain, nested(depth));
        propose(depth, lookup(nested(depth)));
      }
    });
    ({ rows } = await chain.index());
  });

  it.each(NOT_CALLS.map((entry, index) => [...entry, index]))(
    'is kept as bytes if it is %s',
    async (_, bytes, index) => {
      const expected = { call_name: null, call_arguments: null, call_data: bytes, call_hash: blake2(bytes) };
      expect(await proposal(index)).toMatchObject(expected);
    },
  );

  it('is filled in by a preimage noted later', async () => {
    expect(await proposal(LATE, 'plaza_history')).toMatchObject({ _block: 1, call_name: null, call_data: null });
    expect(await proposal(LATE)).toMatchObject({
      _block: 2,
      call_name: 'System.remark',
      call_arguments: { remark: toHex(Buffer.alloc(200, 7)) },
      call_data: LATE_CALL,
    });
  });

  it.each(DEPTHS)('does not stop the indexer when nested %i deep', async (depth) => {
    expect(await proposal(depth)).toMatchObject({ call_hash: blake2(nested(depth)), call_data: nested(depth) });
  });
});

describe("a proposal's call that is made to harm", () => {
  const peakMegabytes = () => process.resourceUsage().maxRSS / 1024;
  let growth, stop;
  beforeAll(async () => {
    const claiming = chainWithCommunity();
    const claim = toHex(BATCH, compact(30_000_000));
    claiming.chain.block(() => claiming.propose(0, { Inline: toHex(claim, claim) }));
    const before = peakMegabytes();
    await claiming.chain.index();
    growth = peakMegabytes() - before;

    // Which depth is shallow enough to decode, yet too deep to store, depends on the stack.
    const { chain, propose } = chainWithCommunity();
    for (let depth = 600; depth <= 3000; depth += 200) {
      const bytes = nested(depth, toHex(BATCH, compact(1)));
      chain.block(() => {
        note(chain, bytes);
        propose(depth, lookup(bytes));
      });
    }
    await chain.index().catch((error) => (stop = error.message));
  });

  it('takes no memory for the items that its batches only claim', () => expect(growth).toBeLessThan(200));

  it('does not stop the indexer at any depth', () => expect(stop).toBeUndefined());
});
