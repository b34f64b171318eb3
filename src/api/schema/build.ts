import { GraphQLObjectType, GraphQLSchema, GraphQLString } from 'graphql';
import type { Model } from '../../model/types.js';
import { Catalog } from '../catalog.js';
import { amountFields } from '../domain/amounts.js';
import { chainTimeFields } from '../domain/block-time.js';
import { periodFields } from '../domain/periods.js';
import { proposalFields } from '../domain/proposals.js';
import { refundFields } from '../domain/refunds.js';
import { storedId } from '../input/comparisons.js';
import { listName, lowerFirst } from '../names.js';
import { heightOf, MOMENT_ARGUMENTS, type MomentArguments } from '../request/heights.js';
import { meterResolvers } from '../request/metering.js';
import { selectedById } from '../request/selection.js';
import { nodeType } from './entity-types.js';
import { listField } from './list-field.js';
import { metadataField } from './metadata.js';
import { type Extension, type Fields, Registry } from './registry.js';
import { searchFields } from './search.js';
import { subscriptionType } from './subscriptions.js';
import { required } from './value-types.js';
import { versionFields } from './versions.js';

/** Hand-written fields join the API by being listed here. */
const EXTENSIONS: Extension[] = [
  searchFields,
  versionFields,
  amountFields,
  proposalFields,
  refundFields,
  periodFields,
  chainTimeFields,
];

export function buildApiSchema(model: Model, extensions: Extension[] = EXTENSIONS): GraphQLSchema {
  const registry = new Registry(new Catalog(model), extensions);
  const generated: Fields = { _metadata: metadataField() };
  for (const entity of model.entities) {
    const node = nodeType(registry, entity);
    generated[lowerFirst(entity.name)] = {
      type: node,
      description: `The ${entity.name} with this id, or null.`,
      args: { id: { type: required(GraphQLString), description: "The row's id." }, ...MOMENT_ARGUMENTS },
      resolve: async (_root, { id, ...moment }: { id: string } & MomentArguments, { reader, snapshot }, info) => {
        const read = selectedById(entity, reader, info);
        return read({ id: storedId(entity, id), height: await heightOf(moment, snapshot) });
      },
    };
    generated[listName(entity)] = listField(registry, {
      entity,
      node,
      description: `Every ${entity.name}, a page at a time.`,
    });
  }
  const description = 'Every field of one request reads the same committed block.';
  const query = new GraphQLObjectType({ name: 'Query', description, fields: registry.extended('Query', generated) });
  return meterResolvers(new GraphQLSchema({ query, subscription: subscriptionType(registry) }));
}
