import { openPort, type Port } from '../port.js';
import type { Outcome, Session } from '../session.js';
import type { Settings } from '../settings.js';

/** Runs start, or one of its halves, index and serve. */
export async function run(settings: Settings, session: Session): Promise<Outcome> {
  let height = -1;
  try {
    const port = settings.command === 'index' ? undefined : session.keep(await openPort(settings.host, settings.port));
    if (port && settings.command === 'serve') await serveOnly(settings, port, session);
    else await index(settings, port, session, (reached) => (height = reached));
    if (port) await session.stopped;
  } catch (error) {
    if (!session.isStop(error)) throw error;
  }
  const isShort = settings.command === 'index' && settings.plan.to !== undefined && height < settings.plan.to;
  return isShort && session.signal.aborted ? 'cut short' : 'done';
}

// The heavy modules load when needed: a port in use is reported at once, and `index` loads no Apollo.

async function index(
  settings: Settings,
  port: Port | undefined,
  session: Session,
  onHeight: (height: number) => void,
): Promise<void> {
  const { logger, signal, output } = session;
  const { prepareIndexing } = await import('../start-up.js');
  const { runIndexer } = await import('../../indexer/run.js');
  const { node, databaseUrl } = await prepareIndexing(settings, session);
  if (port) await serve(databaseUrl, settings, port, session);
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

async function serveOnly(settings: Settings, port: Port, session: Session): Promise<void> {
  const { prepareServing } = await import('../start-up.js');
  await serve(await prepareServing(settings, session), settings, port, session);
}

async function serve(databaseUrl: string, settings: Settings, port: Port, session: Session): Promise<void> {
  const { createApi } = await import('../../api/server.js');
  const { limits, corsOrigins } = settings;
  const api = session.keep(await createApi({ databaseUrl, logger: session.logger, limits, corsOrigins }));
  port.answerWith(api.handler, api);
  // Kept again, so that the port closes before the API behind it does.
  session.keep(port);
  session.output.serving(`${port.origin}/graphql`);
}
