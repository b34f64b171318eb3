import { defaultFieldResolver, getArgumentValues, locatedError, responsePathAsArray } from 'graphql';
import type { FieldNode, GraphQLError, GraphQLField, GraphQLResolveInfo, ResponsePath } from 'graphql';
import type { Context } from './context.js';
import { readLeaf, storedLeaf } from './metering.js';
import type { Execution, Shape, Step } from './steps.js';

export type Answer = Record<string, unknown>;

const NO_PROPERTIES = Object.create(null) as object;
/** Any alias is a plain key of it, __proto__ too. An object with no prototype at all would be a slow dictionary. */
export const newAnswer = (): Answer => Object.create(NO_PROPERTIES) as Answer;

/** The work below one root field. It stops at its first error: a list with holes in it would look like an answer. */
export class RootField {
  private error?: GraphQLError;
  /** None of these rejects. */
  private readonly pending: Promise<void>[] = [];

  constructor(
    private readonly execution: Execution,
    private readonly context: Context,
  ) {}

  /** Puts the field's whole value into `data`, or else null, and then returns the error. */
  async answer(step: Step, data: Answer): Promise<GraphQLError | undefined> {
    this.fill(data, step, undefined, undefined);
    // The list grows as the work goes deeper.
    for (const work of this.pending) await work;
    if (this.error) data[step.key] = null;
    return this.error;
  }

  private fill(answer: Answer, step: Step, source: unknown, prev: ResponsePath | undefined): void {
    if (this.error) return;
    const { key, field, shape } = step;
    const path = { prev, key, typename: step.parentType.name };
    try {
      const value =
        field.resolve === storedLeaf ? readLeaf(source, field.name, this.context) : this.resolve(step, source, path);
      if (!(value instanceof Promise)) answer[key] = this.complete(value, shape, step, path);
      else {
        // Keys keep the order of the query.
        answer[key] = null;
        this.pending.push(this.fillLater(answer, step, value, path));
      }
    } catch (error) {
      this.fail(error, step, path);
    }
  }

  private async fillLater(answer: Answer, step: Step, value: Promise<unknown>, path: ResponsePath): Promise<void> {
    try {
      answer[step.key] = this.complete(await value, step.shape, step, path);
    } catch (error) {
      this.fail(error, step, path);
    }
  }

  private resolve(step: Step, source: unknown, path: ResponsePath): unknown {
    const { schema, fragments, operation, variableValues } = this.execution;
    const { field, nodes, parentType } = step;
    step.args ??= getArgumentValues(field as GraphQLField<unknown, unknown>, nodes[0] as FieldNode, variableValues);
    const info: GraphQLResolveInfo = {
      fieldName: field.name,
      fieldNodes: nodes,
      returnType: field.type,
      parentType,
      path,
      schema,
      fragments,
      rootValue: undefined,
      operation,
      variableValues,
    };
    return (field.resolve ?? defaultFieldResolver)(source, step.args, this.context, info);
  }

  private complete(value: unknown, shape: Shape, step: Step, path: ResponsePath): unknown {
    if (value === null || value === undefined) {
      if (!shape.required) return null;
      throw new Error(`Cannot return null for non-nullable field ${step.parentType.name}.${step.field.name}.`);
    }
    if (shape.kind === 'leaf') return shape.of.serialize(value);
    if (shape.kind === 'list') {
      return (value as unknown[]).map((item, key) =>
        this.complete(item, shape.of, step, { prev: path, key, typename: undefined }),
      );
    }
    const answer = newAnswer();
    for (const below of shape.of) this.fill(answer, below, value, path);
    return answer;
  }

  private fail(error: unknown, { nodes }: Step, path: ResponsePath): void {
    this.error ??= locatedError(error, nodes, responsePathAsArray(path));
  }
}
