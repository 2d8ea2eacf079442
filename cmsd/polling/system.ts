import { SYS_UP_TIME } from './uptime.js';

/** The informationals of every device that has SNMP. */
export const SYSTEM_OBJECTS = {
  sysDescr: '1.3.6.1.2.1.1.1.0',
  sysName: '1.3.6.1.2.1.1.5.0',
  uptime: SYS_UP_TIME,
  location: '1.3.6.1.2.1.1.6.0',
  contact: '1.3.6.1.2.1.1.4.0',
} as const;
