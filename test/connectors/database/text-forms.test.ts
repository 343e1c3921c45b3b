import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  arrayLiteral,
  plainArrayLiteral,
  printedArrayLiteral,
} from '../../../lib/connectors/database/array-literal.js';
import { jsonMembers } from '../../../lib/connectors/database/json-members.js';
import { decimalPrinter, timestampPrinter } from '../../../lib/connectors/database/printers.js';
import { readMoment } from '../../../lib/connectors/database/read-time.js';
import { timestampText } from '../../../lib/connectors/database/write-time.js';
import { formatDecimal } from '../../../lib/values/decimal.js';
import { formatTimestamp } from '../../../lib/values/time-text.js';
import { timeZone } from '../../../lib/values/time-zone.js';

const seed = 1;

test('a timestamp is written as SQL writes it, and read back', () => {
  const millis = fc.integer({ min: -62_135_596_800_000, max: 900_000_000_000_000 });
  const property = fc.property(millis, (timestamp) => {
    expect(timestampText(timestamp)).toBe(formatTimestamp(timestamp));
    expect(readMoment(timestampText(timestamp), 'wall-clock', timeZone('Asia/Shanghai'))).toBe(timestamp);
  });
  fc.assert(property, { seed, numRuns: 500 });
});

test('offsets with seconds, and years before Christ, are read', () => {
  const read = (text) => readMoment(text, 'instant', timeZone('UTC'));
  expect(read('1970-01-01T00:00:00-04:56:02')).toBe((4 * 3600 + 56 * 60 + 2) * 1000);
  expect(read('0001-12-31T00:00:00+00:00 BC')).toBe(-62_135_596_800_000 - 86_400_000);
  expect(read('2026-02-29')).toBeUndefined();
});

const unquoted = (literal) => literal.replaceAll('"', '').replaceAll('null', 'NULL');

test('the quick way to an array of text gives the same literal', () => {
  const property = fc.property(fc.array(fc.option(fc.string({ maxLength: 3 }))), (values) => {
    expect(plainArrayLiteral(values, String).replaceAll('null', 'NULL')).toBe(arrayLiteral(values, String));
  });
  fc.assert(property, { seed });
  expect(plainArrayLiteral(['a\nb', 'null', 'é😀'], String)).toBe('{"a\nb","null","é😀"}');
  expect(() => plainArrayLiteral(['a\0'], String)).toThrow('NUL');
  expect(unquoted(plainArrayLiteral([1, null, 2n ** 62n], String))).toBe('{1,NULL,4611686018427387904}');
});

test('decimals are printed as they are formatted', () => {
  const widest = 10n ** 38n - 1n;
  const unscaled = fc.oneof(fc.integer(), fc.maxSafeInteger(), fc.constantFrom(0, widest, -widest));
  const property = fc.property(fc.array(fc.option(unscaled)), fc.nat(38), (values, scale) => {
    const write = (value) => formatDecimal(value, scale);
    expect(printedArrayLiteral(values, write, decimalPrinter(scale))).toBe(unquoted(arrayLiteral(values, write)));
  });
  fc.assert(property, { seed, numRuns: 500 });
});

test('timestamps are printed as they are formatted', () => {
  const millis = fc.integer({ min: -70_000_000_000_000, max: 900_000_000_000_000 });
  const rounded = fc.tuple(millis, fc.constantFrom(1, 10, 100, 1000, 60_000)).map(([at, unit]) => at - (at % unit));
  const property = fc.property(fc.array(fc.option(fc.oneof(rounded, fc.constant(1_000_001n)))), (values) => {
    const printed = printedArrayLiteral(values, formatTimestamp, timestampPrinter());
    expect(printed).toBe(unquoted(arrayLiteral(values, formatTimestamp)));
  });
  fc.assert(property, { seed, numRuns: 500 });
});

test("an object's members are found whatever they hold", () => {
  const property = fc.property(fc.dictionary(fc.string(), fc.jsonValue()), (object) => {
    const textOf = (value) => (value === null || typeof value === 'string' ? value : JSON.stringify(value));
    const members = Object.entries(object).map(([name, value]) => ({ name, text: textOf(value) }));
    expect(jsonMembers(JSON.stringify(object), 'object')).toEqual(members);
  });
  fc.assert(property, { seed });
});
