import { collectGarbageSooner } from '../heap.js';
import { listen, type Listening } from '../../app/serve.js';
import type { Outcome, Session } from '../../app/session.js';
import type { Settings } from '../../app/settings.js';

/** Runs start, or one of its halves, index and serve. */
export async function run(settings: Settings, session: Session): Promise<Outcome> {
  let height = -1;
  try {
    const listening = await listen(settings, session);
    if (settings.command === 'serve') await serveOnly(settings, listening, session);
    else await index(settings, listening, session, (reached) => (height = reached));
    if (listening.port) await session.stopped;
  } catch (error) {
    if (!session.isStop(error)) throw error;
  }
  const isShort = settings.command === 'index' && settings.plan.to !== undefined && height < settings.plan.to;
  return isShort && session.signal.aborted ? 'cut short' : 'done';
}

// The heavy modules load when needed: a port in use is reported at once, and `index` loads no Apollo.

async function index(
  settings: Settings,
  listening: Listening,
  session: Session,
  onHeight: (height: number) => void,
): Promise<void> {
  const { logger, signal, output } = session;
  const { prepareIndexing } = await import('../../app/start-up.js');
  const { runIndexer } = await import('../../indexer/run.js');
  const { node, databaseUrl } = await prepareIndexing(settings, session);
  listening.monitor?.watchNode(() => node.endpoints.status());
  await serve(databaseUrl, settings, listening, session);
  collectGarbageSooner();
  await runIndexer({
    node,
    databaseUrl,
    plan: settings.plan,
    logger,
    signal,
    onProgress(position) {
      onHeight(position.height);
      output.progress(position);
    },
  });
  if (!signal.aborted) logger.info('Reached the last block', { block: settings.plan.to });
}

async function serveOnly(settings: Settings, listening: Listening, session: Session): Promise<void> {
  const { prepareServing } = await import('../../app/start-up.js');
  await serve(await prepareServing(settings, session), settings, listening, session);
}

/** Puts the database behind whatever is listening. */
async function serve(databaseUrl: string, settings: Settings, listening: Listening, session: Session): Promise<void> {
  const { port, monitor } = listening;
  if (!monitor) return;
  if (port) {
    const { createApi } = await import('../../api/server.js');
    const { limits, corsOrigins } = settings;
    const api = session.keep(await createApi({ databaseUrl, logger: session.logger, limits, corsOrigins }));
    port.answerWith(monitor.watchApi(api), api);
  }
  // Only now, so that /ready never sends requests to an API that would keep them waiting.
  monitor.watchDatabase(databaseUrl);
  session.keep(monitor);
  if (!port) return;
  // Kept again, so that the port closes before what is behind it does.
  session.keep(port);
  session.output.serving(`${port.origin}/graphql`);
}
