import { openPort } from '../../app/port.js';
import type { Outcome, Session } from '../../app/session.js';
import type { Settings } from '../../app/settings.js';
import { loadRecording } from '../../recording/load.js';
import { replayMethods } from '../../recording/replay-methods.js';
import { jsonRpc } from '../../rpc-server/server.js';

export async function runReplay(settings: Settings, session: Session, folder: string): Promise<Outcome> {
  const port = session.keep(await openPort(settings.host, settings.port));
  const recording = await session.unlessStopped(loadRecording(folder));
  port.answerWith(jsonRpc(replayMethods(recording)));

  const { chain, archive, first } = recording;
  const from = Number(chain.range?.from ?? first.height);
  const to = archive.head.height;
  // A recording has its chain's genesis, so by default it would be indexed into that chain's own data directory.
  const command = `plaza start --endpoint ${port.origin} --from ${from} --to ${to} --data-dir .plaza-replay-${from}-${to}`;
  const pallets = chain.range?.pallets?.join(', ');
  if (pallets) session.logger.warn('Index this recording with a project of the same pallets', { pallets });
  session.logger.info('Replaying', { chain: chain.name, url: port.origin, indexWith: command });
  await session.stopped;
  return 'done';
}
