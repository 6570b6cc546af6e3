/** Prints a Markdown table, ready for docs/benchmarks. */
export function printTable(header: string[], rows: string[][]): void {
  const widths = header.map((title, column) => Math.max(3, title.length, ...rows.map((row) => row[column].length)));
  const line = (cells: string[]): string => `| ${cells.map((cell, i) => cell.padEnd(widths[i])).join(' | ')} |`;
  console.log(`${[header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n')}\n`);
}

export const percent = (value: number): string => `${value < 0 ? '−' : '+'}${Math.abs(value).toFixed(1)}%`;
