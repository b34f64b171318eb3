import pg from 'pg';

// Advisory locks end with their session, so a killed Plaza leaves none behind.
const IN_USE = "hashtext('plaza embedded server'), 1";

/** One process's claim on an embedded server, which several may share. */
export interface Lease {
  clusterName: string;
  /** Resolves when the server has gone away. */
  lost: Promise<unknown>;
  /** Gives the claim up. If it was the last, calls `stopServer` while no new one can be made. */
  release(stopServer?: () => Promise<void>): Promise<void>;
}

export async function takeLease(url: string): Promise<Lease> {
  const client = new pg.Client({ connectionString: url, ssl: false, connectionTimeoutMillis: 10_000 });
  const lost = new Promise((resolve) => client.on('error', resolve));
  let clusterName: string;
  try {
    await client.connect();
    await client.query(`SELECT pg_advisory_lock_shared(${IN_USE})`);
    clusterName = (await client.query<{ cluster_name: string }>('SHOW cluster_name')).rows[0]?.cluster_name ?? '';
  } catch (error) {
    await client.end();
    throw error;
  }

  async function isLast(): Promise<boolean> {
    await client.query('SELECT pg_advisory_unlock_all()');
    const { rows } = await client.query<{ last: boolean }>(`SELECT pg_try_advisory_lock(${IN_USE}) AS last`);
    return rows[0]?.last === true;
  }

  async function release(stopServer?: () => Promise<void>): Promise<void> {
    try {
      // A broken session means that the server crashed, which ended every other claim too.
      if (stopServer && (await isLast().catch(() => true))) await stopServer();
    } finally {
      await client.end();
    }
  }

  return { clusterName, lost, release };
}
