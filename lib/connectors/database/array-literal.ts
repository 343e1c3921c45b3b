import { type Value, ValueError } from '../../values/value.js';
import { MOST_PRINTED_BYTES, type Printer } from './printers.js';

const COMMA = 44;
const NEEDS_CARE = /["\\\0]/;

/** PostgreSQL's text for an array of `values`. */
export function arrayLiteral(values: readonly Value[], write: (value: Value) => string): string {
  return `{${values.map((value) => (value === null ? 'NULL' : `"${escaped(write(value))}"`)).join(',')}}`;
}

/** The same for integers and text that are written as they are. Their JSON is such a literal, if it has no escape. */
export function plainArrayLiteral(values: readonly Value[], write: (value: Value) => string): string {
  const json = values.some((value) => typeof value === 'bigint') ? undefined : JSON.stringify(values);
  return json === undefined || json.includes('\\') ? arrayLiteral(values, write) : `{${json.slice(1, -1)}}`;
}

/** The same for values whose text is ASCII, and needs no quotes. `print` does for numbers what `write` does. */
export function printedArrayLiteral(values: readonly Value[], write: (value: Value) => string, print: Printer): string {
  const bytes = Buffer.allocUnsafe(values.length * (MOST_PRINTED_BYTES + 1));
  let at = 0;
  for (const value of values) {
    if (typeof value === 'number') at = print(bytes, at, value);
    else at += bytes.write(value === null ? 'NULL' : write(value), at, 'latin1');
    bytes[at++] = COMMA;
  }
  return `{${bytes.toString('latin1', 0, at - 1)}}`;
}

function escaped(text: string): string {
  if (!NEEDS_CARE.test(text)) return text;
  refuseNul(text);
  return text.replace(/["\\]/g, '\\$&');
}

export function refuseNul(text: string): void {
  if (text.includes('\0')) throw new ValueError('the text holds a NUL character, which PostgreSQL cannot store');
}
