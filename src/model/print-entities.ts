import type { Entity, Field, FieldKind, Model } from './types.js';

const TYPESCRIPT_TYPES: Record<Exclude<FieldKind, 'enum'>, string> = {
  string: 'string',
  strings: 'string[]',
  int: 'number',
  float: 'number',
  bigint: 'bigint',
  boolean: 'boolean',
  date: 'Date',
  json: 'Json',
};

/** The source of entities.ts: a type and a value of the same name for each entity. */
export function printEntities({ entities, enums }: Model): string {
  return [
    '// Generated from schema.graphql by `npm run generate`.',
    "import type { EntityType, Json } from './entity-type.js';\n",
    ...enums.map(
      ({ name, values }) => `export type ${name} = ${values.map((value) => `'${value.name}'`).join(' | ')};`,
    ),
    ...entities.map(printEntity),
  ].join('\n');
}

function printEntity({ name, fields }: Entity): string {
  const accountFields = fields.filter((field) => field.relation?.target === 'Account').map((field) => field.name);
  return (
    `\nexport interface ${name} {\n${fields.map(printField).join('\n')}\n}\n` +
    `export const ${name}: EntityType<${name}> = { name: '${name}', accountFields: ${JSON.stringify(accountFields)} };`
  );
}

function printField({ name, kind, enumName, nullable }: Field): string {
  const type = kind === 'enum' ? String(enumName) : TYPESCRIPT_TYPES[kind];
  return nullable ? `${name}?: ${type} | null;` : `${name}: ${type};`;
}
