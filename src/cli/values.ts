import { UserError } from '../report/errors.js';
import { redact } from '../report/redact.js';

/** A setting as the user wrote it, and where: a flag, a variable, or a key of the project file. */
export interface Given {
  text: string;
  place: string;
}

/** Heights are PostgreSQL and GraphQL integers. */
const HIGHEST_BLOCK = 2 ** 31 - 1;

export const blockNumber = (given: Given): number => wholeNumber(given, 'a block number', HIGHEST_BLOCK);
export const portNumber = (given: Given): number => wholeNumber(given, 'a port', 65_535);

export function endpointUrl({ text, place }: Given): string {
  if (/^(wss?|https?):\/\/[^\s#]+$/i.test(text) && URL.canParse(text)) return text;
  throw new UserError(
    `${place} is "${redact(text)}", which is not a node's URL.\n` +
      'Give one that starts with ws://, wss://, http:// or https://, such as wss://kreivo.io.',
  );
}

export function databaseUrl({ text, place }: Given): string {
  if (/^postgres(ql)?:\/\//.test(text)) return text;
  // Not shown: in a string of unknown form there is no telling where the password is.
  throw new UserError(`${place} is not a PostgreSQL URL.\nWrite it as postgres://user:password@host:5432/database.`);
}

export function checkFollow({ text, place }: Given): void {
  if (text === 'finalized') return;
  const fault = text === 'best' ? 'but this Plaza follows only finalized blocks' : 'which Plaza does not know';
  throw new UserError(`${place} is "${text}", ${fault}.\nLeave it out, or set it to "finalized".`);
}

function wholeNumber({ text, place }: Given, meaning: string, highest: number): number {
  if (/^\d+$/.test(text) && Number(text) <= highest) return Number(text);
  throw new UserError(`${place} is "${text}", which is not ${meaning}.\nGive plain digits, from 0 to ${highest}.`);
}
