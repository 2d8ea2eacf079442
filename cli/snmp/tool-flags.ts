import { Option, type Command } from 'commander';
import { folderOption, type FolderFlag } from '../mib/folder-flag.js';
import { addCredentialFlags, type CredentialFlags } from './credential-flags.js';

export interface ToolFlags extends CredentialFlags, FolderFlag {
  O?: string[];
  C?: string[];
  I?: string[];
  m?: string;
  charset?: string;
}

/** The `-C` letters that a tool takes: `true` for a switch, or else the form of the letter's value. */
export type ToolLetters = Record<string, true | RegExp>;

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** The flags that every tool has. Those that only steer Net-SNMP's parser and log are taken and have no effect. */
export function addToolFlags(command: Command): Command {
  return addCredentialFlags(command)
    .addOption(folderOption())
    .option('-m <modules>', 'ALL: use MIB labels and hints even with -On; "": never')
    .option(
      '-O <letters>',
      'output: n numeric, f full, s short, q quick, v value only, e no labels, x hex, ...',
      collect,
    )
    .option('-I <letters>', 'input: r sends a value that the MIB does not allow', collect)
    .option('--charset <name>', "the device's character set where its text is not UTF-8, such as gbk or latin1")
    .addOption(new Option('-P <letters>').hideHelp())
    .addOption(new Option('-L <letters>').hideHelp());
}

export function addLetterFlag(command: Command, help: string): Command {
  return command.option('-C <letters>', help, collect);
}

/** Reads `-Cr20`, `-Cib` and `-Cf ,`. A value written apart from its letter is taken out of `operands`. */
export function readLetters(groups: readonly string[], known: ToolLetters, operands: string[]): Map<string, string> {
  const letters = new Map<string, string>();
  for (let group of groups) {
    while (group !== '') {
      const letter = group.charAt(0);
      const form = known[letter];
      if (!form) throw new Error(`-C${letter} is not an option of this tool; see its --help`);
      let value = form === true ? '' : form.exec(group.slice(1))?.[0];
      group = group.slice(1 + (value?.length ?? 0));
      if (form !== true && !value) {
        const position = operands.findIndex((operand) => form.exec(operand)?.[0] === operand);
        if (position < 0) throw new Error(`-C${letter} needs a value; see --help`);
        [value] = operands.splice(position, 1);
      }
      letters.set(letter, value ?? '');
    }
  }
  return letters;
}
