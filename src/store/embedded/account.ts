import { execFileSync } from 'node:child_process';
import { lchownSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../report/errors.js';

/** Whom PostgreSQL runs as, since it refuses root. Undefined stands for the present user. */
export type Account = { uid: number; gid: number } | undefined;

/** For root, an unprivileged account that the system already has. */
export function serverAccount(): Account {
  if (process.getuid?.() !== 0) return undefined;
  const account = accountNamed('postgres') ?? accountNamed('nobody');
  if (account) return account;
  throw new UserError(
    'PostgreSQL does not run as root, and this system has neither a "postgres" nor a "nobody" account.\n' +
      'Run Plaza as an ordinary user, or pass --database-url.',
  );
}

/** The account to run an existing cluster as: its owner, unless root has come to own it by copying it. */
export function claimCluster(cluster: string): Account {
  if (process.getuid?.() !== 0) return undefined;
  const { uid, gid } = statSync(cluster);
  if (uid !== 0) return { uid, gid };
  const account = serverAccount();
  for (const entry of readdirSync(cluster, { recursive: true, encoding: 'utf8' }))
    giveTo(account, join(cluster, entry));
  giveTo(account, cluster);
  return account;
}

export function giveTo(account: Account, path: string): void {
  if (account) lchownSync(path, account.uid, account.gid);
}

function accountNamed(name: string): Account {
  const id = (flag: string): number => Number(execFileSync('id', [flag, name], { encoding: 'utf8', stdio: 'pipe' }));
  try {
    return { uid: id('-u'), gid: id('-g') };
  } catch {
    return undefined;
  }
}
