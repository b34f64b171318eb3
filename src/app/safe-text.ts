import { redact } from '../report/redact.js';

/** Characters that move a cursor, end a line or reverse the text around them. */
const ACTIVE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Writes active characters as JSON escapes, so that text from a chain stays text. */
export function escapeControls(text: string): string {
  return text.replace(ACTIVE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Catches the URLs that arrive inside other text, such as a library's error. */
export function hideCredentials(text: string): string {
  return text.replace(/\b(?:wss?|https?|postgres(?:ql)?):\/\/[^\s"]*[^\s".,:;')]/gi, (url) => {
    const hidden = redact(url);
    // The example that messages give for --database-url has no secret to hide.
    return hidden.includes('***') && !url.includes('//user:password@host') ? hidden : url;
  });
}

export const safeLine = (text: string): string => escapeControls(hideCredentials(text));
export const safeLines = (text: string): string => text.split('\n').map(safeLine).join('\n');
