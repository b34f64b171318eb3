import type { FormatName } from '../api/export/formats.js';
import type { Follow } from '../chain/node.js';
import { LARGEST_INT } from '../model/types.js';
import { messageOf, UserError } from '../report/errors.js';
import type { LogLevel } from '../report/logger.js';
import { redact } from '../report/redact.js';

/** A value as the user wrote it, and where: a flag, a variable, or a key of the project file. */
export interface Given {
  text: string;
  place: string;
}

export const text = (given: Given): string => given.text;
/** Heights are PostgreSQL and GraphQL integers. */
export const blockNumber = (given: Given): number => wholeNumber(given, 'a block number', LARGEST_INT);
export const portNumber = (given: Given): number => wholeNumber(given, 'a port', 65_535);
export const count = (given: Given): number => wholeNumber(given, 'a count', Number.MAX_SAFE_INTEGER);
export const limit = (given: Given): number => wholeNumber(given, 'a limit', Number.MAX_SAFE_INTEGER, 1);

export function endpointUrl({ text, place }: Given): string {
  if (/^(wss?|https?):\/\/[^\s#]+$/i.test(text) && URL.canParse(text)) return text;
  throw new UserError(
    `${place} is "${redact(text)}", which is not a node's URL.\n` +
      'Give one that starts with ws://, wss://, http:// or https://, such as wss://rpc.kreivo.bloque.sh.',
  );
}

export function databaseUrl({ text, place }: Given): string {
  if (/^postgres(ql)?:\/\//.test(text)) return text;
  // Not shown: in a string of unknown form there is no telling where the password is.
  throw new UserError(`${place} is not a PostgreSQL URL.\nWrite it as postgres://user:password@host:5432/database.`);
}

export function follow({ text, place }: Given): Follow {
  if (text === 'finalized' || text === 'best') return text;
  throw new UserError(
    `${place} is "${text}", which Plaza does not know.\nLeave it out, or set it to "finalized" or "best".`,
  );
}

export function logLevel({ text, place }: Given): LogLevel {
  if (text === 'debug' || text === 'info' || text === 'warn') return text;
  throw new UserError(`${place} is "${text}", which is not a log level.\nUse debug, info or warn.`);
}

export function seconds({ text, place }: Given): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0) return Number(text);
  throw new UserError(`${place} is "${text}", which is not a time limit.\nGive seconds above 0, such as 30 or 0.5.`);
}

export function threshold({ text, place }: Given): number {
  if (text === 'off') return Infinity;
  if (/^\d*\.?\d+$/.test(text)) return Number(text);
  throw new UserError(`${place} is "${text}", which is not a threshold.\nGive a plain number, such as 60, or "off".`);
}

export function isOn({ text, place }: Given): boolean {
  if (/^(true|1)$/i.test(text)) return true;
  if (/^(false|0)$/i.test(text)) return false;
  throw new UserError(`${place} is "${text}", which is neither on nor off.\nSet it to true or false.`);
}

/** In the form that a browser sends, since no other would ever match. */
export function origin({ text, place }: Given): string {
  if (text === '*') return text;
  if (/^[a-z][a-z0-9+.-]*:\/\/[^\s/?#@*,]+\/?$/i.test(text) && URL.canParse(text)) {
    const { protocol, host } = new URL(text);
    return `${protocol}//${host}`;
  }
  throw new UserError(
    `${place} is "${redact(text)}", which is not an origin.\n` +
      'Give a scheme and a whole host with no path, such as https://app.example, or * for any.',
  );
}

export function format({ text, place }: Given): FormatName {
  if (text === 'csv' || text === 'jsonl') return text;
  throw new UserError(`${place} is "${text}", which Plaza does not write.\nUse csv or jsonl.`);
}

export function filter({ text, place }: Given): object {
  let fault = 'it is not in braces';
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  } catch (error) {
    fault = messageOf(error);
  }
  throw new UserError(
    `${place} is not a JSON object: ${fault}.\n` +
      `Put keys in double quotes and the whole in single ones, such as '{"blockNumber":{"greaterThan":100}}'.`,
  );
}

function wholeNumber({ text, place }: Given, meaning: string, highest: number, lowest = 0): number {
  const number = Number(text);
  if (/^\d+$/.test(text) && number >= lowest && number <= highest) return number;
  throw new UserError(
    `${place} is "${text}", which is not ${meaning}.\nGive plain digits, from ${lowest} to ${highest}.`,
  );
}
