import { isInteger } from '../../values/types.js';
import type { Row, Value } from '../../values/value.js';
import { arrayLiteral, plainArrayLiteral, printedArrayLiteral } from '../database/array-literal.js';
import type { BoundColumn } from '../database/binding.js';
import { decimalPrinter, timestampPrinter } from '../database/printers.js';

/** One array of text for each column, so that a statement's text does not grow with its batch. */
export function parametersOf(columns: readonly BoundColumn[], rows: readonly Row[], at: readonly number[]): string[] {
  const values = columns.map(() => new Array<Value>(rows.length));
  // Rows in key order lie all over memory, so each is visited once.
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    for (let column = 0; column < at.length; column++) values[column][index] = row[at[column]];
  }
  return columns.map((column, index) => parameterOf(column, values[index]));
}

function parameterOf({ type, stored, write }: BoundColumn, values: readonly Value[]): string {
  const isText = type.kind === 'string' && stored.family !== 'bytes';
  if (isText || isInteger(type)) return plainArrayLiteral(values, write);
  if (type.kind === 'decimal') return printedArrayLiteral(values, write, decimalPrinter(type.scale));
  const isWallClock = type.kind === 'timestamp' && stored.family !== 'instant';
  return isWallClock ? printedArrayLiteral(values, write, timestampPrinter()) : arrayLiteral(values, write);
}
