import { advanceDemo, openChain } from '../../app/chain-source.js';
import { findIndex, knownChain } from '../../app/find-index.js';
import { escapeControls } from '../../app/safe-text.js';
import type { Outcome, Session } from '../../app/session.js';
import type { Settings } from '../../app/settings.js';
import { UserError } from '../../report/errors.js';
import { verifyIndex, type VerifyReport } from '../../verify/verify.js';
import { asJson, grouped, print, table } from '../print.js';

const LISTED_DIFFERENCES = 20;
/** The demo in a running "plaza start" goes on making blocks while this one catches up with it. */
const DEMO_LEAD_BLOCKS = 100;

export async function runVerify(settings: Settings, session: Session): Promise<Outcome> {
  const { logger, signal } = session;
  const isOurChain = await knownChain(settings, session);
  const { node, demo } = await openChain(settings, session, isOurChain);
  // The demo is only a default, so it must not choose the index over a real chain's.
  const { databaseUrl, checkpoint } = await findIndex(settings, session, demo ? undefined : node);
  if (demo && checkpoint.genesis_hash !== node.genesisHash) {
    throw new UserError(
      `The index is of ${checkpoint.chain}, and verifying it needs a node of that chain.\nGive --endpoint or --project.`,
    );
  }
  if (demo) await advanceDemo(demo, checkpoint.height + DEMO_LEAD_BLOCKS, signal);
  const { maxDifferences = LISTED_DIFFERENCES } = settings;
  const report = await session.unlessStopped(verifyIndex({ node, databaseUrl, logger, signal, maxDifferences }));
  session.output.close();
  await print(settings.json ? asJson(report) : reportText(report, node.name));
  return differenceCount(report) > 0 ? 'differs' : 'done';
}

function differenceCount({ entities }: VerifyReport): number {
  return entities.reduce((sum, { differences }) => sum + differences, 0);
}

function shown(value: unknown): string {
  if (value === undefined) return 'nothing';
  return typeof value === 'string' ? value : asJson(value).replace(/\n\s*/g, '');
}

function reportText(report: VerifyReport, chain: string): string {
  const { height, entities, differences, unchecked, leftOut } = report;
  const total = differenceCount(report);
  const lines = differences.flatMap(({ entity, key, field, chain, index }) => [
    `${entity} ${key}${field ? `, ${field}` : ''}`,
    `  on chain: ${shown(chain)}`,
    `  in index: ${shown(index)}`,
  ]);
  if (total > differences.length) lines.push(`${grouped(total - differences.length)} more: raise --max-differences.`);
  const noun = total > 1 ? 'differences' : 'difference';
  const verdict = `${total === 0 ? 'No' : grouped(total)} ${noun}`;
  const paragraphs = [
    lines,
    ['Only what storage still holds is compared: not history, nor rows that have ended.'],
    unchecked.length > 0 ? ['Not checked:', ...unchecked.map((what) => `  ${what}`)] : [],
    leftOut.length > 0 ? [`Left out of the index by its project: ${leftOut.join(', ')}.`] : [],
    [`${verdict} between the index and ${chain} at block ${grouped(height)}.`],
  ];
  return [
    table([
      ['Entity', 'On chain', 'In index', 'Differences'],
      ...entities.map(({ entity, onChain, inIndex, differences }) => [entity, onChain, inIndex, differences]),
    ]),
    ...paragraphs.filter((text) => text.length > 0).map((text) => `${text.map(escapeControls).join('\n')}\n`),
  ].join('\n');
}
