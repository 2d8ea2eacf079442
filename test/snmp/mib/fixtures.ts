import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { loadMibs } from '../../../snmp/mib/index.js';

export const ACME = '1.3.6.1.4.1.32473';

export const ACME_MIB = `ACME-MIB DEFINITIONS ::= BEGIN
IMPORTS MODULE-IDENTITY, OBJECT-TYPE, NOTIFICATION-TYPE, Integer32, IpAddress, enterprises FROM SNMPv2-SMI
        TEXTUAL-CONVENTION, DisplayString, MacAddress FROM SNMPv2-TC;

acme MODULE-IDENTITY
    LAST-UPDATED "202401010000Z"
    ORGANIZATION "Acme" CONTACT-INFO "none"
    DESCRIPTION  "Ovens, in °C."
    REVISION "202401010000Z" DESCRIPTION "First."
    ::= { enterprises 32473 }

Tenths ::= TEXTUAL-CONVENTION
    DISPLAY-HINT "d-1"
    STATUS current
    DESCRIPTION "A reading in tenths."
    SYNTAX Integer32 (-400..3000)

acmeTarget OBJECT-TYPE
    SYNTAX Tenths (0..2500)
    UNITS "degrees"
    MAX-ACCESS read-write
    STATUS current
    DESCRIPTION "How hot it should be.
                 Zero is off."
    DEFVAL { 1800 }
    ::= { acme 1 }

acmeFaults OBJECT-TYPE
    SYNTAX BITS { door(0), fan(1), probe(9) }
    MAX-ACCESS read-write STATUS current DESCRIPTION "What is wrong."
    ::= { acme 2 }

acmeOvenTable OBJECT-TYPE
    SYNTAX SEQUENCE OF AcmeOvenEntry
    MAX-ACCESS not-accessible STATUS current DESCRIPTION "Ovens."
    ::= { acme 3 }

acmeOvenEntry OBJECT-TYPE
    SYNTAX AcmeOvenEntry
    MAX-ACCESS not-accessible STATUS current DESCRIPTION "An oven."
    INDEX { acmeOvenKind, acmeOvenMac, IMPLIED acmeOvenName }
    ::= { acmeOvenTable 1 }

AcmeOvenEntry ::= SEQUENCE { acmeOvenKind INTEGER, acmeOvenMac MacAddress, acmeOvenName DisplayString }

acmeOvenKind OBJECT-TYPE
    SYNTAX INTEGER { gas(1), wood(2) }
    MAX-ACCESS not-accessible STATUS current DESCRIPTION "Fuel."
    ::= { acmeOvenEntry 1 }

acmeOvenMac OBJECT-TYPE
    SYNTAX MacAddress
    MAX-ACCESS read-write STATUS current DESCRIPTION "Address."
    ::= { acmeOvenEntry 2 }

acmeOvenName OBJECT-TYPE
    SYNTAX DisplayString (SIZE (1..8))
    MAX-ACCESS read-write STATUS current DESCRIPTION "Name."
    ::= { acmeOvenEntry 3 }

acmeGatewayTable OBJECT-TYPE
    SYNTAX SEQUENCE OF AcmeGatewayEntry
    MAX-ACCESS not-accessible STATUS current DESCRIPTION "More on ovens."
    ::= { acme 4 }

acmeGatewayEntry OBJECT-TYPE
    SYNTAX AcmeGatewayEntry
    MAX-ACCESS not-accessible STATUS current DESCRIPTION "More on an oven."
    AUGMENTS { acmeOvenEntry }
    ::= { acmeGatewayTable 1 }

AcmeGatewayEntry ::= SEQUENCE { acmeGateway IpAddress }

acmeGateway OBJECT-TYPE
    SYNTAX IpAddress
    MAX-ACCESS read-write STATUS current DESCRIPTION "Its router."
    ::= { acmeGatewayEntry 1 }

acmeBurnt NOTIFICATION-TYPE
    OBJECTS { acmeTarget, acmeFaults }
    STATUS current DESCRIPTION "Too late."
    ::= { acme 0 1 }
END
`;

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

export function folderOf(files: Record<string, string | Buffer>) {
  const folder = mkdtempSync(join(tmpdir(), 'icms-mibs-'));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function load(files: Record<string, string | Buffer>) {
  return loadMibs([folderOf(files)]);
}

/** A module whose body starts on line 2. */
export function moduleText(name: string, body: string) {
  return `${name} DEFINITIONS ::= BEGIN\n${body}\nEND\n`;
}
