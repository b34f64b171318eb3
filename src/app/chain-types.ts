import { readFile, stat } from 'node:fs/promises';
import { extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'yaml';
import type { ChainTypes } from '../chain/legacy/chain-types.js';
import { messageOf, UserError } from '../report/errors.js';
import { YamlValue } from './yaml-file.js';

const DATA_FILES = ['.json', '.yaml', '.yml'];
const MODULES = ['.js', '.cjs', '.mjs'];
const KEYS = ['types', 'typesAlias', 'typesBundle', 'typesChain', 'typesSpec'];

/**
 * The reader of the file that `network.chaintypes.file` names. Only a runtime older than V14 calls it, so a file that
 * is there for SubQuery alone is never run, and need not be built.
 */
export function chainTypesReader(setting: YamlValue, folder: string): (() => Promise<ChainTypes>) | undefined {
  if (setting.isAbsent) return undefined;
  const file = setting.at('file');
  if (file.isAbsent) file.fail('is missing', 'Give the path of a JSON, YAML or JavaScript file of type definitions.');
  const path = resolve(folder, file.text);
  return async () => {
    const content = await load(path, file);
    return checked(new YamlValue(content, [], () => path));
  };
}

async function load(path: string, setting: YamlValue): Promise<unknown> {
  const extension = extname(path).toLowerCase();
  if (![...DATA_FILES, ...MODULES].includes(extension)) {
    setting.fail(`is "${setting.text}"`, 'Give a .json, .yaml or .js file. TypeScript must be compiled first.');
  }
  const found = await stat(path).catch(() => undefined);
  if (!found?.isFile()) {
    setting.fail(`names ${path}, and there is no such file`, "Give its path from the project file's folder.");
  }
  try {
    // JSON is YAML, and this parser says on which line a mistake is.
    if (DATA_FILES.includes(extension)) return parse(await readFile(path, 'utf8'), { merge: true });
    return defaultExport(defaultExport(await import(pathToFileURL(path).href)));
  } catch (error) {
    const reason = messageOf(error).replace(/[:.]?(\n.*)?$/s, '');
    throw new UserError(`Cannot read the chain types in ${path}: ${reason}.\nCorrect that file.`, { cause: error });
  }
}

/** A module that was compiled to CommonJS has its default export one level deeper. */
function defaultExport(module: unknown): unknown {
  return (module as { default?: unknown } | null | undefined)?.default ?? module;
}

function checked(file: YamlValue): ChainTypes {
  if (!file.isMap) file.fail('holds no chain types', `Give it one or more of: ${KEYS.join(', ')}.`);
  // Plaza makes none of a chain's own RPC calls, so their definitions do no harm.
  const unknown = file.keys.find((key) => ![...KEYS, 'rpc'].includes(key));
  if (unknown !== undefined) {
    file.at(unknown).fail('is not a known key', `Put type definitions under "types". The keys are ${KEYS.join(', ')}.`);
  }
  checkDefinitions(file.at('types'));
  file.at('typesSpec').values.forEach(checkDefinitions);
  file.at('typesChain').values.forEach(checkDefinitions);
  checkAliases(file.at('typesAlias'));
  const bundles = file.at('typesBundle');
  for (const bundle of [...bundles.at('spec').values, ...bundles.at('chain').values]) {
    checkAliases(bundle.at('alias'));
    for (const extension of bundle.at('signedExtensions').values) checkDefinitions(extension.at('extrinsic'));
    for (const range of bundle.at('types').items) {
      checkRange(range.at('minmax'));
      checkDefinitions(range.at('types'));
    }
  }
  return file.value as ChainTypes;
}

function checkDefinitions(definitions: YamlValue): void {
  for (const definition of definitions.values) {
    if (typeof definition.value === 'string' || definition.value === null || definition.isMap) continue;
    definition.fail('is not a type definition', 'Give the name of a type, the fields of a struct, or an _enum.');
  }
}

function checkAliases(aliases: YamlValue): void {
  const names = aliases.values.flatMap((pallet) => pallet.values);
  const wrong = names.find(({ value }) => typeof value !== 'string');
  wrong?.fail('is not the name of a type', 'Define the type under "types", and give its name here.');
}

function checkRange(range: YamlValue): void {
  const { value } = range;
  if (Array.isArray(value) && value.length <= 2 && value.every((end) => end == null || Number.isInteger(end))) return;
  range.fail('is not a range of spec versions', 'Write it as [first, last], with null for an open end.');
}
