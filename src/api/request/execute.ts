import { GraphQLError, Kind, assertObjectType, getVariableValues } from 'graphql';
import type { ExecutionResult } from 'graphql';
import type { Context } from './context.js';
import type { Operation } from './cost.js';
import { RootField, newAnswer } from './root-field.js';
import { stepsOf } from './steps.js';
import type { Execution, Step } from './steps.js';

const MOST_ERRORS = 50;

/**
 * Runs a valid query. It stands in for graphql-js's `execute`, which looks up each field and reads its arguments again
 * for every row. Unlike there, a root field comes whole, or as null with one error.
 */
export async function executeQuery(
  { schema, document, operation, variables = {} }: Operation,
  context: Context,
): Promise<ExecutionResult> {
  const given = getVariableValues(schema, operation.variableDefinitions ?? [], variables, { maxErrors: MOST_ERRORS });
  if (given.errors) return { errors: given.errors };
  const fragments = Object.create(null) as Execution['fragments'];
  for (const node of document.definitions)
    if (node.kind === Kind.FRAGMENT_DEFINITION) fragments[node.name.value] = node;
  const execution = { schema, fragments, operation, variableValues: given.coerced };

  let steps: Step[];
  try {
    steps = stepsOf(assertObjectType(schema.getQueryType()), [operation], execution);
  } catch (error) {
    // A null variable in @skip or @include.
    if (error instanceof GraphQLError) return { data: null, errors: [error] };
    throw error;
  }
  const data = newAnswer();
  const outcomes = await Promise.all(steps.map((step) => new RootField(execution, context).answer(step, data)));
  const errors = outcomes.filter((error) => error !== undefined);
  if (errors.length === 0) return { data };
  return { data: steps.some(({ shape }, index) => shape.required && outcomes[index]) ? null : data, errors };
}
