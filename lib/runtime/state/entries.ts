import { encodeValue } from '../../values/encoding.js';
import type { Value } from '../../values/value.js';

/** What one key of operator state holds. */
export interface Entry {
  /** Undefined when absent or deleted. */
  readonly value: Value | undefined;
  /** 0 for never. */
  readonly expiresAt: number;
  /** How many parts the table may hold for the key, all of which a later write must replace. */
  readonly parts: number;
}

export const ABSENT: Entry = { value: undefined, expiresAt: 0, parts: 0 };

/** Where an entry's first part lies. Any others are items of their own. */
export interface Place {
  readonly key: string;
  /** The same for entries that share an item, and for no others. */
  readonly item: string;
  /** Its number in a shared item. Undefined if the item is its own. */
  readonly seat: number | undefined;
}

export interface PlacedEntry extends Place, Entry {
  /** The value's stored form, once it has been asked for. Whoever changes the value must clear it. */
  text?: string;
}

/** Undefined for a deletion. An entry is stored with each head that carries it, and then once more. */
export function textOf(entry: Pick<PlacedEntry, 'value' | 'text'>): string | undefined {
  if (entry.value !== undefined) entry.text ??= encodeValue(entry.value);
  return entry.text;
}

/** On average, where keys are consecutive. It decides where entries lie, so it can never change. */
const ENTRIES_PER_SHARED_ITEM = 8;
const LAST_NUMBER = /(0|[1-9]\d{0,14})("?\])$/;

/**
 * Keys that differ only in a number at their end, by little, share an item. Ids from a sequence then cost a fraction of a
 * request each, and other keys are alone in theirs. Each partition owns only a share of any range of numbers.
 */
export function placeOf(key: string, partitions: number): Place {
  const match = LAST_NUMBER.exec(key);
  if (match === null) return { key, item: key, seat: undefined };
  const number = Number(match[1]);
  const seat = number % (ENTRIES_PER_SHARED_ITEM * partitions);
  return { key, item: `${key.slice(0, match.index)}~${number - seat}${match[2]}`, seat };
}
