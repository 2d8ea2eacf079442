import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { messageOf } from '../../../protocol/errors.js';
import { useAnswer } from '../../link/hooks.js';
import { link } from '../../link/link.js';
import { MibCache, type MibRow } from '../../link/mib-cache.js';
import { useChanges } from '../../model/changing.js';
import { hrefOf, route } from '../../model/route.js';
import { Empty, Failure } from '../../parts/card.js';
import { SearchBox } from '../../parts/controls.js';
import { Tree, type TreeRow } from '../../parts/tree.js';
import { NodePage } from './node-page.js';

const SYSTEM = '1.3.6.1.2.1.1';

function snmpDevices(): string[] {
  const devices = link.tree.root.children.flatMap((site) => site.children);
  return devices.filter(({ state }) => state?.informationals.includes('sysDescr')).map(({ name }) => name);
}

function DevicePicker({ device, name }: { device: string; name: string }): JSX.Element {
  const options = useMemo(
    () => [...new Set([...snmpDevices(), device])].map((each) => <option key={each}>{each}</option>),
    [link.epoch, device],
  );
  return (
    <select
      aria-label="Device"
      value={device}
      onChange={(event) => route.go(hrefOf('mib', [event.currentTarget.value, name]))}
    >
      {options}
    </select>
  );
}

function Browser({ device, name }: { device: string; name: string }): JSX.Element {
  const cache = useMemo(() => new MibCache(device), [device, link.epoch]);
  const version = useChanges(cache);
  const { value: node, error } = useAnswer(() => cache.reveal(name || SYSTEM), [cache, name]);
  const [typed, setTyped] = useState('');
  const [foldError, setFoldError] = useState<string>();
  const rows = useMemo(() => cache.rows(), [cache, version]);
  const describe = (row: MibRow): TreeRow => ({
    depth: row.depth,
    open: row.hasChildren ? cache.isOpen(row.oid) : undefined,
    href: hrefOf('mib', [device, row.oid]),
    content: (
      <>
        <span class="tree-label">{row.name}</span>
        <span class="description">{row.oid.slice(row.oid.lastIndexOf('.') + 1)}</span>
        {(row.kind === 'table' || row.kind === 'notification') && <span class="faint">{row.kind}</span>}
      </>
    ),
  });
  const onFold = ({ oid }: MibRow, open: boolean): void => {
    setFoldError(undefined);
    cache.fold(oid, open).catch((failure: unknown) => setFoldError(messageOf(failure)));
  };
  const onKeyDown = ({ key }: KeyboardEvent): void => {
    if (key === 'Enter') route.go(hrefOf('mib', [device, typed.trim()]));
  };
  return (
    <div class={name === '' ? 'split' : 'split chosen'}>
      <aside class="side">
        <div class="toolbar">
          <SearchBox label="Go to name or OID" value={typed} onInput={setTyped} onKeyDown={onKeyDown} />
          <DevicePicker device={device} name={name} />
        </div>
        <Failure error={foldError ?? (rows.length === 0 ? error : undefined)} />
        <Tree
          label="MIB"
          items={rows}
          selected={node?.oid}
          keyOf={({ oid }) => oid}
          describe={describe}
          onFold={onFold}
        />
      </aside>
      <div class="detail">
        <div class="page">
          <nav class="crumbs" aria-label="Path">
            <a href={hrefOf('mib', [device])}>MIB</a>
            <a href={hrefOf('tokens', [device])}>{device}</a>
          </nav>
          <Failure error={error} />
          {node && <NodePage key={`${device}/${node.oid}/${name}`} device={device} node={node} asked={name} />}
        </div>
      </div>
    </div>
  );
}

export function MibView(): JSX.Element {
  const [device = snmpDevices()[0], name = ''] = route.path;
  return device ? <Browser device={device} name={name} /> : <Empty>No SNMP device is monitored.</Empty>;
}
