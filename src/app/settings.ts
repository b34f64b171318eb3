import type { ChainTypesSource } from '../chain/legacy/chain-types.js';
import type { IndexPlan } from '../indexer/plan.js';
import { UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import type { Flags } from '../cli/flags.js';
import { readProject } from './project.js';

const NEED_NO_NODE: Flags['command'][] = ['serve', 'reindex', 'status', 'export'];

export interface Settings extends Omit<Flags, 'project' | 'from' | 'to'> {
  plan: IndexPlan;
  chainTypes?: ChainTypesSource;
}

/** Lays the flags over the project file. A result with no endpoints means the demo chain. */
export function resolveSettings({ project: file, from, to, ...flags }: Flags, logger: Logger): Settings {
  const project = file === undefined ? undefined : readProject(file, logger);
  const endpoints = flags.endpoints.length > 0 ? flags.endpoints : (project?.endpoints ?? []);
  if (project && endpoints.length === 0 && !NEED_NO_NODE.includes(flags.command)) {
    throw new UserError(`${file}: network.endpoint is missing.\nAdd a node's URL there, or pass --endpoint.`);
  }
  const plan = { ...project?.plan, from: from ?? project?.plan.from, to: to ?? project?.plan.to };
  if (plan.from !== undefined && plan.to !== undefined && plan.to < plan.from) {
    const first = from === undefined ? `startBlock in ${file}` : '--from';
    const last = to === undefined ? `endBlock in ${file}` : '--to';
    throw new UserError(`${last} is ${plan.to}, before ${first}, which is ${plan.from}.\nChange one of them.`);
  }
  return { ...flags, endpoints, plan, chainTypes: project?.chainTypes };
}
