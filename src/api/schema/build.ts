import { GraphQLNonNull, GraphQLObjectType, GraphQLSchema, GraphQLString } from 'graphql';
import type { GraphQLFieldConfigMap } from 'graphql';
import type { Model } from '../../model/types.js';
import { badInput } from '../errors.js';
import type { Context } from '../request/context.js';
import { heightOf } from '../request/heights.js';
import type { MomentArguments } from '../request/heights.js';
import { meterResolvers } from '../request/metering.js';
import { storedFields } from '../request/selection.js';
import { PAGE_ARGUMENTS } from './connection.js';
import { entityTypes } from './entity-types.js';
import { metadataField } from './metadata.js';
import { MOMENT_ARGUMENTS } from './moment.js';
import { listName, lowerFirst } from './names.js';
import { Page, planList } from './page.js';
import type { PageArguments } from './page.js';

export function buildApiSchema(model: Model): GraphQLSchema {
  const fields: GraphQLFieldConfigMap<unknown, Context> = { _metadata: metadataField() };
  for (const { entity, node, connection } of entityTypes(model)) {
    fields[lowerFirst(entity.name)] = {
      type: node,
      description: `The ${entity.name} with this id, or null.`,
      args: { id: { type: new GraphQLNonNull(GraphQLString), description: "The row's id." }, ...MOMENT_ARGUMENTS },
      resolve: async (_root, { id, ...moment }: { id: string } & MomentArguments, { reader, snapshot }, info) => {
        if (id.includes('\0')) throw badInput('An id cannot contain a NUL character.');
        return reader.byId(entity, storedFields(entity, info.fieldNodes, info), await heightOf(moment, snapshot))(id);
      },
    };
    fields[listName(entity)] = {
      type: connection,
      description: `Every ${entity.name}, a page at a time.`,
      args: PAGE_ARGUMENTS,
      resolve: async (_root, args: PageArguments, context, info) =>
        new Page(planList({ entity, height: await heightOf(args, context.snapshot) }, args, context, info)),
    };
  }
  const description = 'Every field of one request reads the same committed block.';
  return meterResolvers(new GraphQLSchema({ query: new GraphQLObjectType({ name: 'Query', description, fields }) }));
}
