import { table } from './table.js';
import { type Command, COMMANDS, FLAGS, variableOf } from './commands.js';

const indented = (rows: string[][]): string => table(rows).replace(/^(?=.)/gm, '  ');

export function help(command: Command | undefined): string {
  return command ? commandHelp(command) : overview();
}

function overview(): string {
  return `Plaza indexes a Substrate chain into PostgreSQL and serves it over GraphQL.

Usage: plaza <command> [flags]

Commands
${indented(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]))}
Flags
${indented([
  ['-h, --help', "show this help or, after a command, that command's flags"],
  ['-v, --version', 'show the version'],
])}
With neither --endpoint nor --project, Plaza indexes its own simulated demo chain.

Example
  plaza start ${COMMANDS.start.example}
`;
}

function commandHelp(command: Command): string {
  const { summary, details, operand, flags, example } = COMMANDS[command];
  const rows = flags.map((flag) => {
    const [value, meaning] = FLAGS.get(flag) ?? ['', ''];
    return [`--${flag} ${value}`, meaning];
  });
  return `Usage: plaza ${command}${operand ? ` <${operand}>` : ''} [flags]

${summary.charAt(0).toUpperCase()}${summary.slice(1)}.
${details}

Flags
${indented(rows)}
Each flag has a variable: ${flags.slice(0, 2).map(variableOf).join(', ')}, and so on.

Example
  plaza ${command} ${example}
`;
}
