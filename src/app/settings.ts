import type { ChainTypesSource } from '../chain/legacy/chain-types.js';
import type { IndexPlan } from '../indexer/plan.js';
import { UserError } from '../report/errors.js';
import type { Logger } from '../report/logger.js';
import type { Options } from './options.js';
import { readProject } from './project.js';

/** The options, laid over the project file. No endpoints means the demo chain. */
export interface Settings extends Omit<Options, 'project' | 'from' | 'to'> {
  plan: IndexPlan;
  chainTypes?: ChainTypesSource;
}

export function resolveSettings(options: Options, logger: Logger, { needsNode = true } = {}): Settings {
  const { project: file, from, to, ...others } = options;
  const project = file === undefined ? undefined : readProject(file, logger);
  const endpoints = options.endpoints.length > 0 ? options.endpoints : (project?.endpoints ?? []);
  if (project && needsNode && endpoints.length === 0) {
    throw new UserError(`${file}: network.endpoint is missing.\nAdd a node's URL there, or pass --endpoint.`);
  }
  const plan = { ...project?.plan, from: from ?? project?.plan.from, to: to ?? project?.plan.to };
  if (plan.from !== undefined && plan.to !== undefined && plan.to < plan.from) {
    const first = from === undefined ? `startBlock in ${file}` : '--from';
    const last = to === undefined ? `endBlock in ${file}` : '--to';
    throw new UserError(`${last} is ${plan.to}, before ${first}, which is ${plan.from}.\nChange one of them.`);
  }
  return { ...others, endpoints, plan, chainTypes: project?.chainTypes };
}
