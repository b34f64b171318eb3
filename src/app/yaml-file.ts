import { isNode, LineCounter, parseDocument } from 'yaml';
import { messageOf, UserError } from '../report/errors.js';

type Path = (string | number)[];

/** A value of a YAML file that knows where it stands, for messages. Every scalar is text. */
export class YamlValue {
  constructor(
    readonly value: unknown,
    private readonly path: Path,
    private readonly locate: (path: Path) => string,
  ) {}

  get place(): string {
    const name = this.path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
    return `${this.locate(this.path)}: ${name.slice(1) || 'the file'}`;
  }

  get isAbsent(): boolean {
    return this.value == null || (typeof this.value === 'string' && /^(|~|null)$/.test(this.value));
  }

  get isMap(): boolean {
    return typeof this.value === 'object' && this.value !== null && !Array.isArray(this.value);
  }

  get keys(): string[] {
    if (this.isAbsent) return [];
    if (!this.isMap) this.fail('does not hold keys', 'Write its entries as "key: value", one under another.');
    return Object.keys(this.value as object);
  }

  get values(): YamlValue[] {
    return this.keys.map((key) => this.at(key));
  }

  get text(): string {
    if (typeof this.value !== 'string') this.fail('is not a single value', 'Write it as "key: value".');
    return this.value.trim();
  }

  get items(): YamlValue[] {
    if (this.isAbsent) return [];
    if (!Array.isArray(this.value)) this.fail('is not a list', 'Start each of its entries with "- ".');
    return this.value.map((item, index) => new YamlValue(item, [...this.path, index], this.locate));
  }

  at(key: string): YamlValue {
    const value = this.keys.includes(key) ? (this.value as Record<string, unknown>)[key] : undefined;
    return new YamlValue(value, [...this.path, key], this.locate);
  }

  fail(fault: string, remedy: string): never {
    throw new UserError(`${this.place} ${fault}.\n${remedy}`);
  }
}

export function parseYamlFile(file: string, bytes: Buffer): YamlValue {
  const lineCounter = new LineCounter();
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, '\n');
  // The failsafe schema has no numbers, so an unquoted hash keeps its digits.
  const document = parseDocument(text, { schema: 'failsafe', merge: true, prettyErrors: false, lineCounter });
  const lineAt = (offset: number): string => `${file}, line ${lineCounter.linePos(offset).line}`;

  function locate(path: Path): string {
    if (path.length === 0) return file;
    const node = document.getIn(path, true);
    return isNode(node) && node.range ? lineAt(node.range[0]) : locate(path.slice(0, -1));
  }

  const [fault] = document.errors;
  try {
    if (fault) throw fault;
    return new YamlValue(document.toJS(), [], locate);
  } catch (error) {
    const reason = fault?.code === 'MULTIPLE_DOCS' ? 'A second document starts here' : messageOf(error);
    const place = fault ? lineAt(fault.pos[0]) : file;
    throw new UserError(
      `${place}: not valid YAML. ${reason}.\nCheck the quotes and the indentation there; tabs and no-break spaces are not spaces.`,
    );
  }
}

/** As YAML prescribes: by the byte-order mark, or else by the zero byte beside the first character. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  return 'utf-8';
}
