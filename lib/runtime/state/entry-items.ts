import { digest } from '../../plan/names.js';
import { decodeValue } from '../../values/encoding.js';
import { checkVersion } from '../job-error.js';
import { LIMITS } from '../limits.js';
import type { Item, ItemStore, ItemWrite } from '../ports/item-store.js';
import type { Clock } from '../services.js';
import { ABSENT, type Entry, type Place, type PlacedEntry, textOf } from './entries.js';
import { type FirstPart, SharedItem } from './shared-item.js';

const ENTRY_VERSION = 1;
const MAX_KEY_LENGTH = 200;
const BYTES_PER_KNOWN_ITEM = 120;

/** The writes that make the table hold the entries of one item. They count only if they all land. */
export interface Parcel<Packed extends PlacedEntry = PlacedEntry> {
  readonly entries: readonly Packed[];
  /** For each entry, how many parts the table holds now, and how many it will. */
  readonly parts: readonly (readonly [before: number, after: number])[];
  readonly writes: readonly ItemWrite[];
  /** What the item will hold, if it is a shared one. */
  readonly data?: string;
}

/** How one partition's entries lie in the table. What it remembers holds only while no one else takes the lease. */
export class EntryItems {
  knownBytes = 0;
  /** What shared items hold: nothing, if they are absent. */
  private readonly known = new Map<string, string>();

  constructor(
    private readonly store: ItemStore,
    private readonly prefix: string,
    private readonly clock: Clock,
  ) {}

  /** One entry for each place. */
  async read(places: readonly Place[]): Promise<Entry[]> {
    const firstParts = await this.readFirstParts(places);
    const laterKeys = places.map(({ key }, index) => this.laterKeys(key, firstParts[index]?.parts ?? 0));
    const later = await this.fetch(laterKeys.flat());
    return firstParts.map((first, index) => {
      if (first === undefined) return ABSENT;
      const rest = laterKeys[index].map((key) => later.get(key));
      const expiresAt = rest[0]?.expiresAt ?? first.expiresAt;
      if (!rest.includes(undefined)) {
        const text = rest.reduce((whole, item) => whole + item?.data, first.text);
        return { value: decodeValue(text), expiresAt, parts: first.parts };
      }
      // The table deletes expired parts one by one.
      if (expiresAt !== 0) return { ...ABSENT, parts: first.parts };
      throw new Error(`A part of an entry of ${this.prefix} is missing from the state table.`);
    });
  }

  /** No write of an earlier lease may still be on its way. */
  async pack<Packed extends PlacedEntry>(entries: readonly Packed[]): Promise<Parcel<Packed>[]> {
    await this.readItems([], entries);
    const parcels: Parcel<Packed>[] = [];
    const neighbours = new Map<string, Packed[]>();
    for (const entry of entries) {
      if (entry.seat === undefined) parcels.push(this.packAlone(entry));
      else if (neighbours.has(entry.item)) neighbours.get(entry.item)?.push(entry);
      else neighbours.set(entry.item, [entry]);
    }
    for (const group of neighbours.values()) parcels.push(this.packTogether(group));
    return parcels;
  }

  /** To be told of each parcel once none of its writes is on its way. */
  settle({ entries: [{ item }], data }: Parcel, landed: boolean): void {
    if (data === undefined) return;
    if (landed) this.remember(item, data);
    else this.known.delete(item);
  }

  forget(): void {
    this.known.clear();
    this.knownBytes = 0;
  }

  private async readFirstParts(places: readonly Place[]): Promise<(FirstPart | undefined)[]> {
    const ownKeys = places.filter(({ seat }) => seat === undefined).map(({ key }) => this.itemKey('', key));
    const own = await this.readItems(ownKeys, places);
    const opened = new Map<string, SharedItem>();
    let nextOwn = 0;
    return places.map(({ item, seat }) => {
      if (seat !== undefined) {
        if (!opened.has(item)) opened.set(item, this.open(item));
        return opened.get(item)?.get(seat);
      }
      const found = own.get(ownKeys[nextOwn++]);
      return found && { text: String(found.data), parts: found.parts ?? 1, expiresAt: found.expiresAt ?? 0 };
    });
  }

  /** Reads items by key, and with them the shared items of `places` that are not known. */
  private async readItems(keys: readonly string[], places: readonly Place[]): Promise<Map<string, Item>> {
    const unknown = new Map<string, string>();
    for (const { item, seat } of places) {
      if (seat !== undefined && !unknown.has(item) && !this.known.has(item)) unknown.set(item, this.itemKey('*', item));
    }
    const found = await this.fetch([...keys, ...unknown.values()]);
    for (const [item, key] of unknown) this.remember(item, String(found.get(key)?.data ?? ''));
    return found;
  }

  private async fetch(keys: readonly string[]): Promise<Map<string, Item>> {
    const items = keys.length === 0 ? [] : await this.store.getItems(keys);
    for (const item of items) checkVersion('A state item', item.version, ENTRY_VERSION);
    return new Map(items.map((item) => [item.key, item]));
  }

  private packAlone<Packed extends PlacedEntry>(entry: Packed): Parcel<Packed> {
    const text = textOf(entry);
    const pieces = text === undefined ? [] : splitText(text);
    const writes = this.laterWrites(entry, pieces.slice(1), entry.parts);
    const key = this.itemKey('', entry.key);
    const parts = pieces.length > 1 ? pieces.length : undefined;
    writes.push(pieces.length === 0 ? key : { ...itemOf(key, pieces[0], entry.expiresAt), parts });
    return { entries: [entry], parts: [[entry.parts, pieces.length]], writes };
  }

  /** Only the given entries may move, since only they are overridden by the head until the writes have landed. */
  private packTogether<Packed extends PlacedEntry>(entries: readonly Packed[]): Parcel<Packed> {
    const [{ item }] = entries;
    const shared = this.open(item);
    const writes: ItemWrite[] = [];
    const parts = entries.map((entry): [number, number] => {
      const seat = entry.seat as number;
      const before = Math.max(entry.parts, shared.get(seat)?.parts ?? 0);
      const text = textOf(entry);
      shared.free(seat);
      const pieces = text === undefined || shared.admit(seat, text, entry.expiresAt) ? [] : splitText(text);
      if (pieces.length > 0) shared.refer(seat, pieces.length + 1, entry.expiresAt);
      if (pieces.length > 0 || before > 1) writes.push(...this.laterWrites(entry, pieces, before));
      return [before, text === undefined ? 0 : pieces.length + 1];
    });
    const { data } = shared;
    const key = this.itemKey('*', item);
    if (data !== this.known.get(item)) writes.push(data === '' ? key : itemOf(key, data, shared.expiresAt));
    return { entries, parts, writes, data };
  }

  /** Puts the parts after the first, and deletes any more that there were. */
  private laterWrites({ key, expiresAt }: PlacedEntry, pieces: readonly string[], partsBefore: number): ItemWrite[] {
    return this.laterKeys(key, Math.max(partsBefore, pieces.length + 1)).map((itemKey, index) =>
      index < pieces.length ? itemOf(itemKey, pieces[index], expiresAt) : itemKey,
    );
  }

  private laterKeys(key: string, parts: number): string[] {
    const keys: string[] = [];
    for (let part = 1; part < parts; part++) keys.push(this.itemKey(`+${part}`, key));
    return keys;
  }

  private open(item: string): SharedItem {
    return new SharedItem(this.known.get(item) as string, this.clock.now());
  }

  private remember(item: string, data: string): void {
    this.knownBytes += data.length - (this.known.get(item)?.length ?? -BYTES_PER_KNOWN_ITEM);
    this.known.set(item, data);
  }

  private itemKey(sort: '' | '*' | `+${number}`, name: string): string {
    return `${this.prefix}${sort}/${name.length > MAX_KEY_LENGTH ? digest(name, 64) : name}`;
  }
}

function itemOf(key: string, data: string, expiresAt: number): Item {
  return { key, version: ENTRY_VERSION, data, expiresAt: expiresAt || undefined };
}

/** Never between the halves of a surrogate pair. */
function splitText(text: string): string[] {
  if (text.length <= LIMITS.itemLength) return [text];
  const pieces: string[] = [];
  for (let start = 0; start < text.length; ) {
    const limit = start + LIMITS.itemLength;
    const end = (text.codePointAt(limit - 1) ?? 0) > 0xffff ? limit - 1 : limit;
    pieces.push(text.slice(start, end));
    start = end;
  }
  return pieces;
}
