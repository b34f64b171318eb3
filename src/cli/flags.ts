import type { FormatName } from '../api/export/formats.js';
import { limitFlag, type Limits } from '../api/limits.js';
import { thresholdFlag, type Thresholds } from '../api/monitoring/thresholds.js';
import type { Follow } from '../chain/node.js';
import { UserError } from '../report/errors.js';
import { splitArguments, takesFlag } from './arguments.js';
import { type Command, type FlagName, LIMIT_NAMES, THRESHOLD_NAMES, variableOf } from './commands.js';
import * as values from '../app/values.js';
import type { Given } from '../app/values.js';

const API_PORT = 4000;
const NODE_PORT = 9944;
/** Their variables hold several values. */
const LISTS: FlagName[] = ['endpoint', 'cors-origin'];

export interface Flags {
  command: Command;
  /** The entity to export, or the folder to replay. */
  operand?: string;
  endpoints: string[];
  project?: string;
  databaseUrl?: string;
  dataDir?: string;
  port: number;
  host: string;
  monitorPort?: number;
  thresholds?: Partial<Thresholds>;
  from?: number;
  to?: number;
  follow?: Follow;
  corsOrigins?: string[];
  limits?: Partial<Limits>;
  json?: boolean;
  output?: string;
  maxDifferences?: number;
  filter?: object;
  format?: FormatName;
  blockHeight?: number;
}

export function parseFlags(args: string[], env: NodeJS.ProcessEnv): Flags {
  const { command, operand, typed } = splitArguments(args);

  // A variable may be set for another command, so it counts only where its flag would.
  const all = (name: FlagName): Given[] => typed.get(name) ?? (takesFlag(command, name) ? fromVariable(name, env) : []);
  function last<T>(name: FlagName, read: (given: Given) => T): T | undefined {
    const given = all(name).at(-1);
    return given && read(given);
  }
  const text = (given: Given): string => given.text;
  const origins = all('cors-origin').map(values.origin);

  const flags: Flags = {
    command,
    operand,
    endpoints: all('endpoint').map(values.endpointUrl),
    project: last('project', text),
    // Either flag overrides the other's variable.
    databaseUrl:
      typed.has('data-dir') && !typed.has('database-url') ? undefined : last('database-url', values.databaseUrl),
    dataDir: last('data-dir', text),
    port: last('port', values.portNumber) ?? (command === 'replay' ? NODE_PORT : API_PORT),
    host: last('host', text) ?? '127.0.0.1',
    monitorPort: last('monitor-port', values.portNumber),
    thresholds: thoseSet(THRESHOLD_NAMES, (name) => last(thresholdFlag(name), values.threshold)),
    from: last('from', values.blockNumber),
    to: last('to', values.blockNumber),
    follow: last('follow', values.follow),
    corsOrigins: origins.length > 0 ? origins : undefined,
    limits: thoseSet(LIMIT_NAMES, (name) => last(limitFlag(name), name === 'seconds' ? values.seconds : values.limit)),
    json: last('json', values.isOn),
    output: last('output', text),
    maxDifferences: last('max-differences', values.count),
    filter: last('filter', values.filter),
    format: last('format', values.format),
    blockHeight: last('block-height', values.blockNumber),
  };
  if (typed.has('data-dir') && typed.has('database-url')) {
    throw new UserError('--database-url and --data-dir name two different databases.\nGive only one of them.');
  }
  if (command !== 'index' && flags.port !== 0 && flags.monitorPort === flags.port) {
    throw new UserError(
      `--monitor-port is ${flags.port}, which is the API's port.\nChoose another, or leave it out to have the metrics there.`,
    );
  }
  if (all('filter').length > 1) {
    throw new UserError('--filter is given more than once.\nJoin the conditions in one: {"and":[…, …]}.');
  }
  return flags;
}

function thoseSet<Name extends string>(
  names: Name[],
  read: (name: Name) => number | undefined,
): Record<string, number> | undefined {
  const entries = names.flatMap((name) => {
    const value = read(name);
    return value === undefined ? [] : [[name, value] as const];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function fromVariable(name: FlagName, env: NodeJS.ProcessEnv): Given[] {
  const place = variableOf(name);
  const value = env[place]?.trim() ?? '';
  const texts = LISTS.includes(name) ? value.split(/[\s,]+/) : [value];
  return texts.filter(Boolean).map((text) => ({ text, place }));
}
