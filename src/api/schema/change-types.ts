import {
  GraphQLEnumType,
  type GraphQLFieldConfig,
  GraphQLID,
  GraphQLInt,
  GraphQLObjectType,
  GraphQLString,
} from 'graphql';
import type { Entity, Field } from '../../model/types.js';
import { lowerFirst } from '../names.js';
import { RELAY_BLOCK_DESCRIPTION, relayBlockAt } from '../request/clocks.js';
import type { Context } from '../request/context.js';
import { storedFields } from '../request/selection.js';
import type { Row } from '../sql/plan.js';
import { type Change, heightOfRow, type NewBlock } from '../subscriptions/change.js';
import { nodeType } from './entity-types.js';
import type { Fields, Registry } from './registry.js';
import { CursorScalar, DatetimeScalar, JsonScalar } from './scalars.js';
import { choiceType, required } from './value-types.js';

const KINDS = {
  INSERT: { description: 'The block made the row.' },
  UPDATE: { description: 'The block changed the row.' },
  DELETE: { description: 'The block removed the row.' },
  REVERT: { description: 'A fork undid every block after blockNumber. It passes every filter.' },
  PROGRESS: { description: 'Everything up to blockNumber has been sent. Only with `progress: true`.' },
};

/** SubQuery's name for it is MutationType. */
export function kindType(registry: Registry, typeName: 'ChangeKind' | 'MutationType'): GraphQLEnumType {
  const description = 'What a message of a subscription tells.';
  return registry.once('kind', typeName, (name) => new GraphQLEnumType({ name, description, values: KINDS }));
}

export function entityNameType(registry: Registry): GraphQLEnumType {
  const choices = registry.catalog.model.entities.map(({ name }): [string, string] => [name, name]);
  return registry.once('entities', 'EntityName', (name) => choiceType(name, 'The kinds of rows.', choices));
}

const PLACE_FIELDS: Fields<Change> = {
  cursor: { type: required(CursorScalar), description: 'Pass it as `after` to carry on from this message.' },
  blockNumber: {
    type: required(GraphQLInt),
    description: 'The block that made the change. For a REVERT, the last block that still stands.',
  },
  blockHash: {
    type: GraphQLString,
    description: "The block's hash. Null for a REVERT or a PROGRESS.",
    resolve: ({ entity, position }) => entity && position.hash,
  },
  timestamp: { type: DatetimeScalar, description: "The block's time. Null for a REVERT or a PROGRESS." },
  relayBlock: {
    type: GraphQLInt,
    description: "The relay chain's number at the block, if the index has it. Null for a REVERT or a PROGRESS.",
    resolve: ({ entity, blockNumber }, _args, { reader }) => entity && relayBlockAt(blockNumber, reader),
  },
};

export function newBlockType(): GraphQLObjectType {
  return new GraphQLObjectType<NewBlock, Context>({
    name: 'NewBlock',
    description: "The newest indexed block, and what the chain's clocks show at it.",
    fields: {
      blockNumber: { type: required(GraphQLInt), description: 'After a fork, it can be lower than the one before.' },
      timestamp: { type: DatetimeScalar, description: "The block's time. Null where the index does not have it." },
      relayBlock: { type: GraphQLInt, description: RELAY_BLOCK_DESCRIPTION },
    },
  });
}

function ownFields(registry: Registry): Fields<Change> {
  return {
    ...PLACE_FIELDS,
    kind: { type: required(kindType(registry, 'ChangeKind')), description: 'What happened.' },
    id: { type: GraphQLString, description: "The row's id. Null for a REVERT or a PROGRESS." },
  };
}

/** Each entity has a field of its own. In a union, `status` could not be selected on two of them without aliases. */
export function changeType(registry: Registry): GraphQLObjectType {
  const { entities } = registry.catalog.model;
  return new GraphQLObjectType<Change, Context>({
    name: 'Change',
    description: 'What one block did to one row, or a REVERT, or a PROGRESS.',
    fields: {
      ...ownFields(registry),
      entity: { type: entityNameType(registry), description: "The row's entity. Null for a REVERT or a PROGRESS." },
      row: {
        type: JsonScalar,
        description: 'Every stored field of the row after this block, whatever its entity. For a DELETE, before it.',
        resolve: async (change, _args, context) => {
          const entity = entities.find(({ name }) => name === change.entity);
          const row = entity && (await readRow(entity, entity.fields, change, context));
          return row && Object.fromEntries(entity.fields.map(({ name }) => [name, row[name]]));
        },
      },
      ...Object.fromEntries(entities.map((entity) => [lowerFirst(entity.name), rowField(registry, entity)])),
    },
  });
}

export function eventType(registry: Registry, entity: Entity): GraphQLObjectType {
  return new GraphQLObjectType<Change, Context>({
    name: `${entity.name}Event`,
    description: `What one block did to one ${entity.name}, or a REVERT, or a PROGRESS.`,
    fields: { ...ownFields(registry), node: rowField(registry, entity) },
  });
}

export function payloadType(registry: Registry, entity: Entity): GraphQLObjectType {
  return new GraphQLObjectType<Change, Context>({
    name: `${entity.name}Payload`,
    description: `What one block did to one ${entity.name}, under SubQuery's names.`,
    fields: {
      id: {
        type: required(GraphQLID),
        description: "The row's id. Empty for a REVERT or a PROGRESS.",
        resolve: ({ id }) => id ?? '',
      },
      mutation_type: {
        type: required(kindType(registry, 'MutationType')),
        description: 'What happened.',
        resolve: ({ kind }) => kind,
      },
      _entity: rowField(registry, entity),
      ...PLACE_FIELDS,
    },
  });
}

function rowField(registry: Registry, entity: Entity): GraphQLFieldConfig<Change, Context> {
  return {
    type: nodeType(registry, entity),
    description: `The ${entity.name} that changed, if one did, and its relations, after this block. For a DELETE, its last version.`,
    resolve: (change, _args, context, info) =>
      change.entity === entity.name
        ? readRow(entity, storedFields(entity, info.fieldNodes, info), change, context)
        : null,
  };
}

async function readRow(entity: Entity, fields: Field[], change: Change, { reader }: Context): Promise<Row | null> {
  const row = await reader.byId(entity, fields)({ id: change.id, height: heightOfRow(change) });
  return row && { ...row, __height: change.blockNumber };
}
