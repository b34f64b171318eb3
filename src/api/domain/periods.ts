import { GraphQLInt, GraphQLObjectType, GraphQLString } from 'graphql';
import { accountId } from '../input/accounts.js';
import { isGiven } from '../input/paging.js';
import type { PageArguments } from '../input/paging.js';
import { heightOf, namesMoment } from '../request/heights.js';
import type { Height, MomentArguments } from '../request/heights.js';
import { oncePerField } from '../request/once-per-field.js';
import { Page } from '../request/page.js';
import type { List } from '../request/page.js';
import type { ForParent } from '../request/reader.js';
import { storedFields } from '../request/selection.js';
import { PAGE_ARGUMENTS, connectionType } from '../schema/connection.js';
import { nodeType } from '../schema/entity-types.js';
import { MOMENT_ARGUMENTS } from '../schema/moment.js';
import type { Extension, Fields, Registry } from '../schema/registry.js';
import { BigFloatScalar, DatetimeScalar } from '../schema/scalars.js';
import { required } from '../schema/value-types.js';
import type { Row } from '../sql/plan.js';
import { formatted } from './amounts.js';
import { decimalsOf } from './decimals.js';
import { planPeriods } from './period-list.js';

interface PeriodArguments extends PageArguments, MomentArguments {
  account?: string | null;
}

const onceForList = oncePerField<Promise<{ list: List; height: Height }>>();
const onceForRelation = oncePerField<ForParent<Row | null>>();

export const periodFields: Extension = (registry) => ({
  Token: {
    ownershipPeriods: {
      type: required(connectionType(registry, 'OwnershipPeriods', periodType(registry), () => ({}))),
      description: 'Who has held it, oldest first. The periods of a token with several holders overlap.',
      args: {
        account: { type: GraphQLString, description: "Only this account's periods: SS58 or hex." },
        ...PAGE_ARGUMENTS,
        ...MOMENT_ARGUMENTS,
      },
      resolve: async (token, args: PeriodArguments, context, info) => {
        const { list, height } = await onceForList(info, async () => {
          const account = isGiven(args.account) ? accountId(args.account) : undefined;
          const list = planPeriods(registry.catalog.entity('OwnershipChange'), account, args, context);
          return { list, height: await heightOf(args, context.snapshot) };
        });
        return new Page(list, { id: token.id, height: namesMoment(args) ? height : token.__height });
      },
    },
  },
});

function periodType(registry: Registry): GraphQLObjectType {
  return new GraphQLObjectType({
    name: 'OwnershipPeriod',
    description: 'An unbroken time in which one account held at least one unit of a token.',
    fields: (): Fields => ({
      id: { type: required(GraphQLString), description: 'The id of the OwnershipChange that opened it.' },
      accountId: { type: required(GraphQLString), description: "The holder's id." },
      account: relation(registry, 'Account', 'accountId', 'The holder.'),
      fromBlock: { type: required(GraphQLInt), description: 'When it began, or after a SNAPSHOT was first seen.' },
      from: { type: required(DatetimeScalar), description: 'The time of fromBlock.' },
      untilBlock: { type: GraphQLInt, description: "When the account's last unit left it. Null while it holds any." },
      until: { type: DatetimeScalar, description: 'The time of untilBlock.' },
      paid: { type: BigFloatScalar, description: 'The price of the SALE that opened it. Null if no sale did.' },
      ...formatted(registry.catalog, decimalsOf('paidAssetId'), ['paid']),
      paidAsset: relation(registry, 'Asset', 'paidAssetId', 'The asset that was paid.'),
      openedBy: relation(registry, 'OwnershipChange', 'id', 'The change that gave the account its first units.'),
      closedBy: relation(registry, 'OwnershipChange', 'closedById', 'The change that took its last ones.'),
    }),
  });
}

function relation(registry: Registry, target: string, idField: string, description: string): Fields[string] {
  const entity = registry.catalog.entity(target);
  return {
    type: nodeType(registry, entity),
    description,
    resolve: ({ [idField]: id, __height: height }, _args, { reader }, info) => {
      if (typeof id !== 'string') return null;
      const read = onceForRelation(info, () => reader.byId(entity, storedFields(entity, info.fieldNodes, info)));
      return read({ id, height });
    },
  };
}
