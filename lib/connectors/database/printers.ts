import { MILLIS_PER_DAY } from '../../values/calendar.js';
import { formatDate } from '../../values/time-text.js';

// The text of decimals and timestamps, put straight into bytes. Making a string of each costs several times as much.

const SPACE = 32;
const MINUS = 45;
const DOT = 46;
const ZERO = 48;
const COLON = 58;

/** Of any decimal or timestamp: a sign, 38 digits, a point and a zero before it. */
export const MOST_PRINTED_BYTES = 41;

/** Gives the position after what it wrote. */
export type Printer = (bytes: Uint8Array, at: number, value: number) => number;

/** Writes what `formatDecimal` gives. */
export function decimalPrinter(scale: number): Printer {
  return (bytes, start, unscaled) => {
    let first = start;
    if (unscaled < 0) bytes[first++] = MINUS;
    let rest = Math.abs(unscaled);
    let digits = 1;
    for (let limit = 10; rest >= limit; limit *= 10) digits++;
    const end = first + (scale === 0 ? digits : Math.max(digits, scale + 1) + 1);
    const point = scale === 0 ? -1 : end - scale - 1;
    for (let at = end - 1; at >= first; at--) {
      if (at === point) bytes[at--] = DOT;
      const tens = Math.floor(rest / 10);
      bytes[at] = ZERO + (rest - tens * 10);
      rest = tens;
    }
    return end;
  };
}

/** Writes what `formatTimestamp` gives. It keeps the last date, since a batch's timestamps are close together. */
export function timestampPrinter(): Printer {
  let lastDay = Number.NaN;
  let date = '';
  return (bytes, start, timestamp) => {
    const day = Math.floor(timestamp / MILLIS_PER_DAY);
    if (day !== lastDay) [lastDay, date] = [day, formatDate(day)];
    let at = start;
    for (let index = 0; index < date.length; index++) bytes[at++] = date.charCodeAt(index);
    const millis = (timestamp - day * MILLIS_PER_DAY) | 0;
    const seconds = (millis / 1000) | 0;
    at = printField(bytes, at, SPACE, (seconds / 3600) | 0);
    at = printField(bytes, at, COLON, ((seconds / 60) | 0) % 60);
    at = printField(bytes, at, COLON, seconds % 60);
    const fraction = millis % 1000;
    if (fraction === 0) return at;
    at = printField(bytes, at, DOT, (fraction / 10) | 0);
    bytes[at++] = ZERO + (fraction % 10);
    while (bytes[at - 1] === ZERO) at--;
    return at;
  };
}

function printField(bytes: Uint8Array, at: number, separator: number, twoDigits: number): number {
  bytes[at] = separator;
  bytes[at + 1] = ZERO + ((twoDigits / 10) | 0);
  bytes[at + 2] = ZERO + (twoDigits % 10);
  return at + 3;
}
