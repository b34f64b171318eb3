import type { ReactNode } from 'react';
import type { TallyFragment, TallyHistoryFragment } from '@generated/operations';
import { TallyChart } from '../charts/tally-chart.js';
import { axisOf } from '../charts/tally-points.js';
import { Figures, Totals } from '../parts/facts.js';
import { Aside, Columns, Empty, Section } from '../parts/section.js';
import { Countdown, Status } from '../parts/values.js';
import { BLOCK_NAMES, words } from '../text/names.js';
import { percent, whole } from '../text/numbers.js';

const MEANINGS = { approval: 'Ayes as a share of all votes', support: 'Bare ayes as a share of the electorate' };

interface Props {
  proposal: TallyFragment & TallyHistoryFragment;
  now: string | null | undefined;
}

export function Tally({ proposal, now }: Props): ReactNode {
  const { ayes, nays, bareAyes, standing, latestTally } = proposal;
  const tally = standing ?? latestTally;
  if (ayes === null || nays === null || !tally) return <Empty alone>The chain no longer has this tally.</Empty>;
  return (
    <>
      <Figures
        of={{
          Ayes: whole(ayes),
          Nays: whole(nays),
          'Bare ayes': bareAyes !== null && bareAyes !== ayes && (
            <>
              {whole(bareAyes)}
              <Aside>Before ranks multiply them</Aside>
            </>
          ),
          Electorate: tally.electorate && (
            <>
              {whole(tally.electorate)}
              {tally.electorate === '0' && <Aside>The chain takes this for full support</Aside>}
            </>
          ),
          ...outlook(proposal, now),
        }}
      />
      <Columns>
        {(['approval', 'support'] as const).map((measure) => {
          const [share, needed] = [tally[measure], tally[`${measure}Threshold`]];
          const judged = standing && share !== null && needed !== null;
          return (
            <Section
              key={measure}
              title={words(measure)}
              note={MEANINGS[measure] + (axisOf(proposal) === 'RELAY' ? ', by relay block' : '')}
              tools={judged && <Status is={share >= needed ? 'PASSING' : 'NOT_PASSING'} />}
            >
              <Totals
                of={{
                  [standing ? 'Now' : 'Final']: share !== null && percent(share),
                  Needed: needed !== null && percent(needed),
                }}
              />
              <TallyChart proposal={proposal} measure={measure} />
            </Section>
          );
        })}
      </Columns>
    </>
  );
}

function outlook({ status, decidingSince, standing }: TallyFragment, now: Props['now']): Record<string, ReactNode> {
  if (!standing) return { Outcome: words(status) };
  if (decidingSince === null) return { Outlook: 'Not yet deciding' };
  const { clock, elapsed, deadlineBlock, estimatedDeadlineAt, expectedOutcome, expectedEndBlock, estimatedEndAt } =
    standing;
  const countdown = (block: number | null, until: string | null): ReactNode =>
    clock &&
    block !== null &&
    elapsed !== null && (
      <Aside>
        <Countdown blocks={block - decidingSince - elapsed} clock={clock} now={now} until={until} />
      </Aside>
    );
  return {
    Deadline: clock && deadlineBlock !== null && (
      <>
        {words(BLOCK_NAMES[clock])} {whole(deadlineBlock)}
        {countdown(deadlineBlock, estimatedDeadlineAt)}
      </>
    ),
    Outlook: !expectedOutcome && 'Unknown',
    'If nothing changes': expectedOutcome && (
      <>
        {words(expectedOutcome)}
        {countdown(expectedEndBlock, estimatedEndAt)}
      </>
    ),
  };
}
