import type { Monitor } from '../api/monitoring/monitor.js';
import { openPort, type Port } from './port.js';
import type { Session } from './session.js';
import type { Settings } from './settings.js';

export interface Listening {
  /** The API's. An indexer has none. */
  port?: Port;
  monitor?: Monitor;
}

/** Opens the ports of start, index or serve. The monitor answers on them at once, whatever the start-up waits for. */
export async function listen(
  settings: Settings,
  session: Session,
  { servesApi }: { servesApi: boolean },
): Promise<Listening> {
  const { host, monitorPort, thresholds, plan } = settings;
  if (!servesApi && monitorPort === undefined) return {};
  const { Monitor, MONITOR_PATHS, PROBE_PATHS } = await import('../api/monitoring/monitor.js');
  const monitor = new Monitor({ thresholds, lastBlock: plan.to });

  if (monitorPort !== undefined) {
    const own = session.keep(await openPort(host, monitorPort, { flag: '--monitor-port' }));
    own.answerWith((request, response) => {
      if (monitor.answers(request, response)) return;
      response.writeHead(404).end(`Try ${MONITOR_PATHS.join(', ')}.\n`);
    });
    session.logger.info('Serving health and metrics', { url: own.origin });
  }
  if (!servesApi) return { monitor };

  // Metrics that have a port of their own are kept off the public one. A load balancer still probes that.
  const paths = monitorPort === undefined ? MONITOR_PATHS : PROBE_PATHS;
  const port = await openPort(host, settings.port, {
    answersAtOnce: (request, response) => monitor.answers(request, response, paths),
  });
  return { port: session.keep(port), monitor };
}

/** Puts the database behind whatever is listening. */
export async function serve(
  { limits, corsOrigins }: Settings,
  session: Session,
  { port, monitor }: Listening,
  databaseUrl: string,
): Promise<void> {
  if (!monitor) return;
  if (port) {
    // Loaded late, so that `index` loads no Apollo.
    const { createApi } = await import('../api/server.js');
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
