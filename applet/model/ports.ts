export interface PortRow<Port> {
  /** What the names share, such as `Gi1_0`; empty for the ports that are like no other. */
  title: string;
  ports: [label: string, port: Port][];
}

const FEWEST_IN_A_ROW = 2;

/** Ports as on a faceplate: a row for each card, and on each cell only the port's number. */
export function portRows<Port extends { label: string }>(ports: readonly Port[]): PortRow<Port>[] {
  const cards = new Map<string, [string, Port][]>();
  for (const port of ports) {
    const [, card = port.label, number = port.label] = /^(.*?)(\d{1,4})$/.exec(port.label) ?? [];
    const row = cards.get(card) ?? [];
    cards.set(card, row);
    row.push([number, port]);
  }
  const rows = [...cards].map(([card, row]) => ({ title: card.replace(/[_-]$/, ''), ports: row }));
  const lone = rows.filter((row) => row.ports.length < FEWEST_IN_A_ROW).flatMap((row) => row.ports);
  const others: PortRow<Port> = { title: '', ports: lone.map(([, port]) => [port.label, port]) };
  return [...rows.filter((row) => row.ports.length >= FEWEST_IN_A_ROW), ...(lone.length > 0 ? [others] : [])];
}
