import { delimiter } from 'node:path';
import { Option } from 'commander';
import { loadMibs, type LoadedMibs } from '../../snmp/mib/index.js';
import { Progress } from '../progress.js';

export interface FolderFlag {
  mibs?: string[];
}

/** As in Net-SNMP, one value can hold several folders, and a leading `+` means "as well". */
function addFolders(value: string, earlier: string[] = []): string[] {
  return [...earlier, ...value.replace(/^\+/, '').split(delimiter).filter(Boolean)];
}

export function folderOption(): Option {
  return new Option('-M, --mibs <folders>', 'load every MIB in and under these folders; may be repeated')
    .env('ICMS_MIBS')
    .argParser(addFolders);
}

export async function loadWithProgress(folders: readonly string[] = []): Promise<LoadedMibs> {
  const progress = new Progress();
  try {
    return await loadMibs(folders, {
      onProgress: ({ done, total }) => progress.show(`Loading MIBs: ${done} of ${total} files`),
    });
  } finally {
    progress.clear();
  }
}
