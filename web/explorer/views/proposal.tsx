import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { ProposalDocument } from '@generated/operations';
import type { ProposalQuery } from '@generated/operations';
import { rowsOf } from '../api/rows.js';
import { useAnswer } from '../api/use-answer.js';
import { useAddress, useOffsets } from '../frame/address.js';
import { Missing, View } from '../frame/view.js';
import { VoteList } from '../lists/proposals.js';
import { DecodedCall } from '../parts/call.js';
import { Facts } from '../parts/facts.js';
import { AccountLink, CommunityLink } from '../parts/links.js';
import { Aside, Columns, Empty, Section } from '../parts/section.js';
import { Steps } from '../parts/steps.js';
import { Amount, ChainText, Status, When, colourOf } from '../parts/values.js';
import { proposalName, words } from '../text/names.js';
import { Tally } from './proposal-tally.js';

type Proposal = NonNullable<ProposalQuery['proposal']>;

export function ProposalView(): ReactNode {
  const { id, block } = useAddress();
  const answer = useAnswer(ProposalDocument, { id, block, ...useOffsets('votes') });
  const found = answer.data?.proposal;
  const kind = found?.community ? (
    <>
      Proposal {found.localId} of <CommunityLink to={found.community} />
    </>
  ) : (
    id
  );
  return (
    <View
      answer={answer}
      kind={kind}
      title={found ? proposalName(found) : 'Proposal'}
      badge={found && <Status is={found.status} />}
    >
      {({ proposal, moment, native }) =>
        !proposal ? (
          <Missing kind="proposal" />
        ) : (
          <>
            <Tally proposal={proposal} now={moment?.time} />
            <Columns lead>
              <Stack>
                <Section title="Call" note="What runs if the proposal is approved">
                  {proposal.callName ? (
                    <DecodedCall name={proposal.callName} fields={proposal.callArguments} />
                  ) : (
                    <Empty>
                      {proposal.callHash
                        ? 'The chain has no preimage for this call, or its bytes are no call.'
                        : 'The chain did not keep its call, and it ended before the index starts.'}
                    </Empty>
                  )}
                </Section>
                <Section title="Votes" note="The tally is the chain's own, and need not be the sum of these.">
                  <VoteList name="votes" page={proposal.votes} of="proposal" />
                </Section>
              </Stack>
              <Stack>
                <Progress proposal={proposal} />
                <Details proposal={proposal} native={native} />
              </Stack>
            </Columns>
          </>
        )
      }
    </View>
  );
}

function Progress({
  proposal: { stages, queued, enactment, enactedBlock, enactmentError },
}: {
  proposal: Proposal;
}): ReactNode {
  const steps = rowsOf(stages).map(({ id, status, timestamp, blockNumber }) => ({
    id,
    title: words(status),
    colour: colourOf(status),
    detail: <When time={timestamp} block={blockNumber} />,
  }));
  if (enactment) {
    const detail = (
      <>
        {enactedBlock !== null && <When block={enactedBlock} />} {enactmentError}
      </>
    );
    steps.push({ id: 'call', title: `Call ${words(enactment).toLowerCase()}`, colour: colourOf(enactment), detail });
  }
  return (
    <Section title="Timeline" note={queued && 'It waits for a free deciding slot.'}>
      <Steps of={steps} />
    </Section>
  );
}

function Details({ proposal, native }: { proposal: Proposal; native: ProposalQuery['native'] }): ReactNode {
  const deposits = rowsOf(proposal.deposits).map(({ kind, status, amount, account }): [string, ReactNode] => [
    `${words(kind)} deposit`,
    <>
      <Amount of={amount} asset={native} /> <Status is={status} />
      <Aside>
        <AccountLink to={account} />
      </Aside>
    </>,
  ]);
  return (
    <Section title="Details">
      <Facts
        of={{
          Proposer: proposal.proposer && <AccountLink to={proposal.proposer} />,
          ...Object.fromEntries(deposits),
          Metadata: proposal.metadata && <ChainText>{proposal.metadata}</ChainText>,
          'Call hash': proposal.callHash && <Aside>{proposal.callHash}</Aside>,
        }}
      />
    </Section>
  );
}
