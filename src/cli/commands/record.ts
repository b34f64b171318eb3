import { advanceDemo, openChain } from '../../app/chain-source.js';
import type { Outcome, Session } from '../../app/session.js';
import type { Settings } from '../../app/settings.js';
import { checkChainId } from '../../chain/same-chain.js';
import { recordRange } from '../../recording/record.js';
import { UserError } from '../../report/errors.js';
import { checkFree, writeNew } from '../new-path.js';
import { print, shellWord } from '../print.js';

/** A mistyped --to must not have the demo make blocks until memory runs out. This is two days of them. */
const FURTHEST_DEMO_BLOCK = 100_000;

export async function runRecord(settings: Settings, session: Session): Promise<Outcome> {
  const { signal, output } = session;
  const { from, to, pallets, chainId } = settings.plan;
  if (from === undefined || to === undefined) {
    throw new UserError(
      '"plaza record" needs a range of blocks.\nGive --from and --to. For one block, give its number to both.',
    );
  }
  const path = settings.output ?? `recording-${from}-${to}`;
  checkFree(path, 'folder');
  const { node, demo } = await openChain(settings, session, (genesisHash) => genesisHash === chainId);
  if (demo) output.demo();
  if (demo && to <= FURTHEST_DEMO_BLOCK) await advanceDemo(demo, to, signal);
  checkChainId(node, chainId);

  const onProgress = output.progress;
  const range = await writeNew(path, 'folder', (folder) =>
    session.unlessStopped(recordRange({ node, range: { from, to, pallets }, folder, signal, onProgress })),
  );
  if (range.stop) {
    session.logger.warn('Plaza cannot index this block, so the recording ends with it', {
      block: range.to,
      reason: range.stop.replace(/\s*\n\s*/g, ' '),
    });
  }
  output.close();
  await print(`Recorded blocks ${from} to ${range.to} in ${path}.\nServe it with: plaza replay ${shellWord(path)}\n`);
  return 'done';
}
