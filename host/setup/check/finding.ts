export interface Finding {
  name: string;
  ok: boolean;
  detail: string;
  remedy?: string;
}

export const STAFF = "ask the lab's staff";

/** `faults` pairs conditions with remedies; the first that holds counts. */
export function finding(name: string, detail: string, ...faults: [boolean, string][]): Finding {
  const remedy = faults.find(([holds]) => holds)?.[1];
  return remedy === undefined ? { name, ok: true, detail } : { name, ok: false, detail, remedy };
}

export function describeFindings(findings: readonly Finding[]): string {
  const width = Math.max(...findings.map(({ name }) => name.length));
  return findings
    .map(
      ({ name, ok, detail, remedy }) =>
        `${ok ? 'pass' : 'FAIL'}  ${name.padEnd(width)}  ${detail}${remedy ? `\n      → ${remedy}` : ''}`,
    )
    .join('\n');
}
