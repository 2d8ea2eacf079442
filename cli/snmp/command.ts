import type { Command } from 'commander';
import { notify, type NotifyFlags } from './notify.js';
import { record, type RecordFlags } from './record.js';
import { get, getNext, set } from './requests.js';
import { table, TABLE_LETTERS } from './table.js';
import { addLetterFlag, addToolFlags, readLetters, type ToolFlags, type ToolLetters } from './tool-flags.js';
import { Tool } from './tool.js';
import { walk, WALK_LETTERS } from './walk.js';

interface Invocation {
  /** What follows the agent. */
  operands: string[];
  letters: ReadonlyMap<string, string>;
  flags: RecordFlags & NotifyFlags;
}

interface ToolEntry {
  name: string;
  summary: string;
  /** What follows the agent, for the usage line. */
  usage: string;
  /** The fewest and the most operands. */
  operands: [number, number];
  letters?: { known: ToolLetters; help: string };
  flags?: [flags: string, help: string][];
  run(tool: Tool, invocation: Invocation): Promise<void>;
}

const WALK_HELP = 'p count the values, t time the walk, E <oid> end there, r<n> repetitions in a GETBULK';
const NOTIFY_FLAGS: ToolEntry['flags'] = [
  ['-e, --engine-id <hex>', 'our engine ID in a v3 trap (default: a random one)'],
  ['-Z <boots,time>', 'our boot count and time in a v3 trap'],
];

const TOOLS: ToolEntry[] = [
  {
    name: 'get',
    summary: 'read values',
    usage: '<oid>...',
    operands: [1, Infinity],
    letters: { known: { f: true }, help: 'f is taken, and has no effect' },
    run: (tool, { operands }) => get(tool, operands),
  },
  {
    name: 'getnext',
    summary: 'read the value after each OID',
    usage: '<oid>...',
    operands: [1, Infinity],
    letters: { known: { f: true }, help: 'f is taken, and has no effect' },
    run: (tool, { operands }) => getNext(tool, operands),
  },
  {
    name: 'walk',
    summary: 'read a subtree (default: mib-2) with GETNEXT',
    usage: '[oid]',
    operands: [0, 1],
    letters: { known: WALK_LETTERS, help: WALK_HELP },
    run: (tool, { operands, letters }) => walk(tool, operands[0], letters, false),
  },
  {
    name: 'bulkwalk',
    summary: 'read a subtree (default: mib-2) with GETBULK',
    usage: '[oid]',
    operands: [0, 1],
    letters: { known: WALK_LETTERS, help: WALK_HELP },
    run: (tool, { operands, letters }) => walk(tool, operands[0], letters, true),
  },
  {
    name: 'table',
    summary: 'read a table and lay it out in columns',
    usage: '<table>',
    operands: [1, 1],
    letters: {
      known: TABLE_LETTERS,
      help: 'i index, b brief headings, H no headings, l left-align, f <text> separator, w <n> width, B no GETBULK',
    },
    run: (tool, { operands: [name = ''], letters }) => table(tool, name, letters),
  },
  {
    name: 'set',
    summary: "write values; a type is i u c C t a o s x d b F D, a word such as integer, or = for the MIB's",
    usage: '<oid> <type> <value> [<oid> <type> <value>]...',
    operands: [2, Infinity],
    run: (tool, { operands }) => set(tool, operands),
  },
  {
    name: 'trap',
    summary: 'send a trap; with -v1, <enterprise> <agent-address> <generic> <specific> <uptime> follow the agent',
    usage: '<uptime> <trap-oid> [<oid> <type> <value>]...',
    operands: [2, Infinity],
    letters: { known: { i: true }, help: 'i sends an inform' },
    flags: NOTIFY_FLAGS,
    run: (tool, { operands, letters }) => notify(tool, letters.has('i') ? 'inform' : 'trap', operands),
  },
  {
    name: 'inform',
    summary: 'send an inform and wait until it is acknowledged',
    usage: '<uptime> <trap-oid> [<oid> <type> <value>]...',
    operands: [2, Infinity],
    flags: NOTIFY_FLAGS,
    run: (tool, { operands }) => notify(tool, 'inform', operands),
  },
  {
    name: 'record',
    summary: 'write all that a device holds, or some subtrees, as an snmprec file for "icms simulate"',
    usage: '[oid]... [file.snmprec]',
    operands: [0, Infinity],
    letters: { known: { B: true, r: /^\d+/ }, help: 'B no GETBULK, r<n> repetitions in a GETBULK' },
    flags: [['-o, --output <file>', 'the file to write (default: standard output)']],
    run: (tool, { operands, letters, flags }) => record(tool, operands, letters, flags),
  },
];

function addTool(snmp: Command, entry: ToolEntry): void {
  const usage = `[options] <agent> ${entry.usage}`;
  const command = addToolFlags(snmp.command(entry.name).description(entry.summary).usage(usage));
  if (entry.letters) addLetterFlag(command, entry.letters.help);
  for (const [flags, help] of entry.flags ?? []) command.option(flags, help);
  // The value of a -C letter can stand among the operands, so commander cannot tell which one is the agent.
  command.argument('[operands...]').action((typed: string[], flags: ToolFlags) => {
    const letters = readLetters(flags.C ?? [], entry.letters?.known ?? {}, typed);
    const [agent, ...operands] = typed;
    const [fewest, most] = entry.operands;
    if (agent === undefined || operands.length < fewest || operands.length > most) {
      throw new Error(`usage: icms snmp ${entry.name} ${usage}`);
    }
    return Tool.run(agent, flags, (tool) => entry.run(tool, { operands, letters, flags }));
  });
}

export function addSnmpCommands(program: Command): void {
  const snmp = program
    .command('snmp')
    .description("talk to a device, with Net-SNMP's flags and output")
    .configureHelp({ subcommandTerm: (command) => command.name() });
  for (const entry of TOOLS) addTool(snmp, entry);
}
