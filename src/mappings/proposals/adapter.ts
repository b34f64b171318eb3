import type { ChainEvent } from '../../chain/block.js';
import { isEvent } from '../../chain/events.js';
import { preimage } from '../../chain/preimages.js';
import type { BoundedCall } from '../../chain/preimages.js';
import type { Pallet } from '../../chain/runtime/pallet.js';
import { toHex } from '../../chain/values.js';
import type { Integer, Variant } from '../../chain/values.js';
import { Proposal } from '../../model/entities.js';
import type { DepositKind, ProposalStatus } from '../../model/entities.js';
import { trackRef } from '../communities/tracks.js';
import type { TrackRef } from '../communities/tracks.js';
import { argumentsOf, on, withoutEffect } from '../engine/adapter.js';
import type { Adapter, EventRule } from '../engine/adapter.js';
import { palletClock, readClockEvidence } from '../engine/clock.js';
import type { Step } from '../engine/context.js';
import type { Layout } from '../engine/layout.js';
import { namedTasks } from '../engine/scheduler.js';
import type { Scope } from '../engine/scope.js';
import { account, bytes, integer, oneOf, smallInteger } from '../engine/shapes.js';
import { toJson } from '../engine/columns.js';
import {
  depositEnded,
  depositPlaced,
  enactmentTried,
  proposalAdded,
  proposalEnded,
  proposalId,
  proposalOf,
  stageEntered,
} from './rows.js';
import {
  callFields,
  identity,
  loadProposals,
  readCall,
  readMetadata,
  readOngoing,
  referendumStorage,
  refreshProgress,
  TALLY,
} from './state.js';
import { readStanding } from './tally.js';

const index = smallInteger;

interface Submitted {
  index: number;
  track: number;
  proposal: BoundedCall;
}

export function proposalAdapters({ referenda, communities }: Layout): Adapter[][] {
  if (!referenda) return [];
  const pallet = referenda.name;
  const idOf = (e: { index: number }): string => proposalId(pallet, e.index);
  const stage = (status: ProposalStatus): EventRule =>
    on({ index }, (e, scope) => {
      refreshProgress(scope, pallet, e.index);
      return (ctx) => stageEntered(ctx, idOf(e), status);
    });
  const end = (status: ProposalStatus): EventRule =>
    on({ index, tally: TALLY }, async (e, scope, event) => {
      const standing = await readStanding(scope, await trackOfEnded(scope, event, e.index), e.tally, event);
      return (ctx) => proposalEnded(ctx, idOf(e), status, standing);
    });
  const refunded = (kind: DepositKind): EventRule =>
    on({ index }, (e) => (ctx) => depositEnded(ctx, idOf(e), kind, 'REFUNDED'));
  const metadataChanged = (isSet: boolean): EventRule =>
    on({ index, hash: bytes }, async (e, { block }) => {
      const metadata = await readMetadata(block, isSet ? toHex(e.hash) : undefined);
      return async (ctx) => ctx.update(Proposal, await proposalOf(ctx, idOf(e)), metadata);
    });

  const own: Adapter = {
    pallet,
    needs: [communities?.name],
    events: {
      Submitted: on(
        { index, track: smallInteger, proposal: oneOf<BoundedCall>('Legacy', 'Inline', 'Lookup') },
        (e, scope, event) => submitted(referenda, e, scope, event),
      ),
      DecisionStarted: stage('DECIDING'),
      ConfirmStarted: stage('CONFIRMING'),
      ConfirmAborted: stage('DECIDING'),
      Confirmed: end('APPROVED'),
      Rejected: end('REJECTED'),
      TimedOut: end('TIMED_OUT'),
      Cancelled: end('CANCELLED'),
      Killed: end('KILLED'),
      Approved: withoutEffect('Declared, and never emitted: Confirmed is the approval.'),
      DecisionDepositPlaced: on({ index, who: account, amount: integer }, (e, scope) => {
        refreshProgress(scope, pallet, e.index);
        return (ctx) => depositPlaced(ctx, idOf(e), 'DECISION', e);
      }),
      DecisionDepositRefunded: refunded('DECISION'),
      SubmissionDepositRefunded: refunded('SUBMISSION'),
      DepositSlashed: withoutEffect('It names no referendum; the Killed before it slashes both deposits.'),
      MetadataSet: metadataChanged(true),
      MetadataCleared: metadataChanged(false),
    },
    storage: referendumStorage(pallet),
    // Entering a track's queue emits nothing.
    onCall(call, scope) {
      if (call.pallet === pallet && call.name === 'nudge_referendum')
        refreshProgress(scope, pallet, call.args.index as number);
    },
    loadState: (scope) => loadProposals(scope, pallet),
  };
  const preimages: Adapter = { pallet: 'Preimage', context: true, events: { Noted: preimageNoted } };
  return [
    [
      own,
      preimages,
      namedTasks(
        (outcome) => outcome,
        (outcome, ctx) => enactmentTried(ctx, outcome),
      ),
    ],
  ];
}

async function submitted(referenda: Pallet, e: Submitted, scope: Scope, event: ChainEvent): Promise<Step> {
  const { block } = scope;
  refreshProgress(scope, referenda.name, e.index);
  const [ongoing, call] = await Promise.all([
    readOngoing(block.storage, referenda.name, e.index),
    readCall(block, e.proposal),
  ]);
  // One that root closes in its first block never reaches storage as ongoing.
  const args = argumentsOf<{ proposal_origin: Variant }>(event, 'submit');
  const who = args && event.call?.origin.account;
  const deposit =
    ongoing?.submission_deposit ??
    (who ? { who, amount: referenda.constant('SubmissionDeposit') as Integer } : undefined);
  const evidence = await readClockEvidence(block, event, ongoing?.submitted);
  return async (ctx) => {
    await palletClock(ctx, 'referendaClock', evidence);
    await proposalAdded(ctx, {
      ...call,
      ...identity(referenda.name, e.index),
      status: 'SUBMITTED',
      community: trackRef(scope.layout, block.runtime, e.track).community,
      origin: toJson(ongoing?.origin ?? args?.proposal_origin),
      proposerId: deposit?.who,
      deposits: { SUBMISSION: deposit },
    });
  };
}

/** A closed referendum no longer names its track. */
async function trackOfEnded({ block, layout }: Scope, { pallet }: ChainEvent, referendum: number): Promise<TrackRef> {
  const before = await readOngoing(block.previous, pallet, referendum);
  if (before) return trackRef(layout, block.previous.runtime, before.track);
  const events = block.events.filter((event) => isEvent(event, pallet, 'Submitted'));
  const submission = events.map(({ fields }) => fields as Submitted).find((fields) => fields.index === referendum);
  if (!submission) throw new Error(`referendum ${referendum} ends, but was neither ongoing nor submitted`);
  return trackRef(layout, block.runtime, submission.track);
}

/** A preimage may come after its proposal. Most are no proposal's, and can be large, so this one read waits for the handler. */
const preimageNoted = on({ hash: bytes }, ({ hash }, { block }) => async (ctx) => {
  for (const proposal of await ctx.find(Proposal, { callHash: toHex(hash) })) {
    if (!proposal.callData)
      await ctx.update(Proposal, proposal, callFields(block, await preimage(block.storage, toHex(hash))));
  }
});
