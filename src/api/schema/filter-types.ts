import {
  GraphQLBoolean,
  type GraphQLInputFieldConfigMap,
  GraphQLInputObjectType,
  GraphQLInt,
  type GraphQLLeafType,
  GraphQLString,
} from 'graphql';
import type { Entity, Field, FieldKind } from '../../model/types.js';
import { holdsAccounts } from '../input/accounts.js';
import { HAVING_OPERATORS, type Operator, operatorsFor } from '../input/operators.js';
import { pluralName, upperFirst } from '../names.js';
import { AGGREGATE_NAMES, aggregatedFields, aggregateKind, type AggregateName, AGGREGATES } from '../sql/aggregates.js';
import type { Registry } from './registry.js';
import { aggregateType, fieldType, listOf, SCALARS } from './value-types.js';

type Inputs = GraphQLInputFieldConfigMap;

export function filterType(registry: Registry, entity: Entity): GraphQLInputObjectType {
  const { catalog } = registry;
  return input(registry, 'filter', `${entity.name}Filter`, `Conditions on ${entity.name} rows. All must hold.`, () => {
    const inputs: Inputs = {};
    for (const field of entity.fields) {
      const forms = holdsAccounts(entity, field) ? ', as SS58 or hex' : '';
      const type = operatorsType(registry, fieldType(registry, field), field.kind);
      inputs[field.name] = { type, description: `Tests ${field.name}${forms}.` };
      if (!field.relation) continue;
      const { name, target } = field.relation;
      inputs[name] = {
        type: filterType(registry, catalog.entity(target)),
        description: `Tests the related ${target}.`,
      };
      if (field.nullable) inputs[`${name}Exists`] = { type: GraphQLBoolean, description: `Whether it has a ${name}.` };
    }
    for (const { name, target } of catalog.reverseSides(entity)) {
      inputs[name] = { type: toManyType(registry, entity, target), description: 'Tests the rows of this list.' };
      inputs[`${name}Exist`] = { type: GraphQLBoolean, description: 'Whether this list has any rows.' };
    }
    const self = filterType(registry, entity);
    return {
      ...inputs,
      and: { type: listOf(self), description: ALL },
      or: { type: listOf(self), description: ONE },
      not: { type: self, description: 'This must be false.' },
    };
  });
}

export function havingType(registry: Registry, entity: Entity): GraphQLInputObjectType {
  const prefix = `${pluralName(entity)}Having`;
  return input(
    registry,
    'having',
    `${prefix}Input`,
    `Conditions on groups of ${entity.name} rows. All must hold.`,
    () => ({
      AND: { type: listOf(havingType(registry, entity)), description: ALL },
      OR: { type: listOf(havingType(registry, entity)), description: ONE },
      count: { type: comparisonsType(registry, 'int'), description: 'Tests the number of rows.' },
      // As in SubQuery, an operand has the type of the field, whatever the aggregate.
      ...aggregateInputs(
        registry,
        entity,
        (name) => `${prefix}${name}Input`,
        (name, { kind }) =>
          comparisonsType(registry, name === 'distinctCount' && kind !== 'bigint' && kind !== 'float' ? 'int' : kind),
      ),
    }),
  );
}

const [ALL, ONE] = ['All of these must hold.', 'One of these must hold.'];

function toManyType(registry: Registry, entity: Entity, target: Entity): GraphQLInputObjectType {
  const name = `${entity.name}ToMany${target.name}Filter`;
  return input(registry, 'to many', name, `Conditions on a list of ${target.name} rows. All must hold.`, () => ({
    some: { type: filterType(registry, target), description: 'At least one row meets this.' },
    every: { type: filterType(registry, target), description: 'No row fails this.' },
    none: { type: filterType(registry, target), description: 'No row meets this.' },
    aggregates: { type: aggregatesFilterType(registry, target), description: 'Tests the rows together.' },
  }));
}

function aggregatesFilterType(registry: Registry, entity: Entity): GraphQLInputObjectType {
  const description = `Conditions on aggregates of ${entity.name} rows. All must hold.`;
  return input(registry, 'aggregates filter', `${entity.name}AggregatesFilter`, description, () => ({
    filter: { type: filterType(registry, entity), description: 'Aggregates only these rows.' },
    count: { type: operatorsType(registry, GraphQLInt, 'int'), description: 'Tests the number of rows.' },
    ...aggregateInputs(
      registry,
      entity,
      (name) => `${entity.name}${name}AggregateFilter`,
      (name, field) => operatorsType(registry, aggregateType(name, field), aggregateKind(name, field)),
    ),
  }));
}

function aggregateInputs(
  registry: Registry,
  entity: Entity,
  typeName: (aggregate: string) => string,
  testType: (name: AggregateName, field: Field) => GraphQLInputObjectType,
): Inputs {
  const inputs: Inputs = {};
  for (const name of AGGREGATE_NAMES) {
    const fields = aggregatedFields(name, entity.fields);
    if (fields.length === 0) continue;
    const description = `Tests the ${AGGREGATES[name].title} of a field.`;
    const type = input(registry, 'aggregate test', typeName(upperFirst(name)), description, () =>
      Object.fromEntries(
        fields.map((field) => [field.name, { type: testType(name, field), description: `Of ${field.name}.` }]),
      ),
    );
    inputs[name] = { type, description };
  }
  return inputs;
}

function operatorsType(registry: Registry, type: GraphQLLeafType, kind: FieldKind): GraphQLInputObjectType {
  return input(registry, 'operators', `${type.name}Filter`, `Tests of one ${type.name} value. All must hold.`, () => ({
    isNull: { type: GraphQLBoolean, description: 'Whether it is null.' },
    ...operatorInputs(operatorsFor(kind), type),
  }));
}

function comparisonsType(registry: Registry, kind: FieldKind): GraphQLInputObjectType {
  const type = SCALARS[kind];
  const name = `Having${upperFirst(type.name.toLowerCase())}Filter`;
  return input(registry, 'comparisons', name, "Tests of a group's value. All must hold.", () =>
    operatorInputs(HAVING_OPERATORS, type),
  );
}

function operatorInputs(operators: Operator[], type: GraphQLLeafType): Inputs {
  return Object.fromEntries(
    operators.map(({ name, description, many, keys }) => {
      const operand = keys ? GraphQLString : type;
      return [name, { type: many ? listOf(operand) : operand, description }];
    }),
  );
}

function input(
  registry: Registry,
  role: string,
  name: string,
  description: string,
  fields: () => Inputs,
): GraphQLInputObjectType {
  return registry.once(role, name, () => new GraphQLInputObjectType({ name, description, fields }));
}
