import { writeFile } from 'node:fs/promises';
import { openChain } from '../../app/chain-source.js';
import { projectText } from '../../app/project-template.js';
import { escapeControls } from '../../app/safe-text.js';
import type { Outcome, Session } from '../../app/session.js';
import type { Settings } from '../../app/settings.js';
import type { ChainNode } from '../../chain/node.js';
import { loadRuntime } from '../../chain/runtime/load.js';
import { checkStart } from '../../indexer/check-start.js';
import { RuntimeMapping } from '../../mappings/runtime-mapping.js';
import { UserError } from '../../report/errors.js';
import { redact } from '../../report/redact.js';
import { checkFree, writeNew } from '../new-path.js';
import { print, shellWord } from '../print.js';

export async function runInit(
  { endpoints, plan, output = 'project.yaml' }: Settings,
  session: Session,
): Promise<Outcome> {
  if (endpoints.length === 0) {
    throw new UserError('"plaza init" needs a node of the chain.\nGive its URL with --endpoint.');
  }
  checkFree(output, 'file');
  const { node } = await openChain({ endpoints }, session);
  const pallets = await session.unlessStopped(recognisedPallets(node));
  // SubQuery refuses a start at 0, and Plaza takes 0 and 1 alike.
  const from = Math.max(plan.from ?? 1, 1);
  const to = plan.to === undefined ? undefined : Math.max(plan.to, 1);
  await session.unlessStopped(checkStart(node, { from, to }, undefined)).catch((error: unknown) => {
    if (!(error instanceof UserError)) throw error;
    session.logger.warn('This node cannot be indexed from the startBlock', { startBlock: from, reason: error.message });
  });

  const text = projectText({ chain: node.name, genesisHash: node.genesisHash, endpoints, from, to, pallets });
  const secret = endpoints.find((url) => redact(url).includes('***'));
  await writeNew(output, 'file', (draft) => writeFile(draft, text, { mode: secret ? 0o600 : 0o666 }));
  if (secret) {
    session.logger.warn(
      'The endpoint may hold credentials, which are now in the file: do not share it, or move the URL to PLAZA_ENDPOINT',
      { file: output, endpoint: redact(secret) },
    );
  }
  const summary = escapeControls(`Wrote ${output} for ${node.name}, with the pallets ${pallets.join(', ')}.`);
  await print(`${summary}\nIndex it with: plaza start --project ${shellWord(output)}\n`);
  return 'done';
}

async function recognisedPallets(node: ChainNode): Promise<string[]> {
  const runtime = await loadRuntime(node, await node.finalizedHead());
  const { recognised } = new RuntimeMapping(runtime, undefined);
  if (recognised.length > 0) return [...new Set(recognised)];
  throw new UserError(
    `${node.name} has no pallet that Plaza recognises, so a project would index nothing.\nGive an --endpoint of another chain.`,
  );
}
