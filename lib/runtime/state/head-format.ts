import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { decodeValue } from '../../values/encoding.js';
import type { Value } from '../../values/value.js';
import type { Delivery } from '../outputs/outbox.js';
import type { OutgoingRecord, Payload } from '../ports/kafka.js';
import type { Progress } from '../progress.js';
import { type Entry, type PlacedEntry, textOf } from './entries.js';

// A head's body is three sections, each deflated and preceded by its length: status, entries and outbox.

export const HEAD_VERSION = 1;

export interface HeadStatus {
  readonly progress: Progress;
  /** An operator has work left from input that `progress` already covers. */
  readonly unfinished: boolean;
  /** The write units spent on carrying entries since they were last written out. */
  readonly rent: number;
  /** The writes that carrying them has saved in that time. */
  readonly saved: number;
  /** Until when this head's writer may be writing entries out. */
  readonly leaseUntil?: number;
  /** Under a lease, the table may hold one part of any entry, and so many of these. */
  readonly leasedParts?: readonly (readonly [key: string, parts: number])[];
}

export interface HeadBody {
  readonly status: HeadStatus;
  readonly entries: Map<string, Entry>;
  readonly outbox: readonly Delivery[];
}

type StoredEntry = readonly [key: string, parts: number, expiresAt: number, value?: Value];
/** Text as it is, and bytes as a list of their base64. */
type StoredPayload = string | readonly [base64: string] | null;
type StoredRecord = [
  partition: number,
  timestamp: number | null,
  key: StoredPayload,
  value: StoredPayload,
  ...headerNamesAndValues: StoredPayload[],
];

export function encodeStatus(status: HeadStatus): Buffer {
  return section(JSON.stringify(status));
}

export function encodeEntries(entries: Iterable<Omit<PlacedEntry, 'item' | 'seat'>>): Buffer {
  const stored: string[] = [];
  for (const entry of entries) {
    const text = textOf(entry);
    stored.push(
      `[${JSON.stringify(entry.key)},${entry.parts},${entry.expiresAt}${text === undefined ? '' : `,${text}`}]`,
    );
  }
  return section(`[${stored.join()}]`);
}

export function encodeOutbox(outbox: readonly Delivery[]): Buffer {
  return section(
    JSON.stringify(outbox.map((delivery) => ({ ...delivery, records: delivery.records.map(storeRecord) }))),
  );
}

export function decodeBody(body: Buffer): HeadBody {
  const [statusText, entries, outbox] = sections(body);
  const status: HeadStatus = JSON.parse(statusText);
  const leasedParts = new Map(status.leasedParts);
  const leastParts = (key: string): number => (status.leaseUntil === undefined ? 0 : (leasedParts.get(key) ?? 1));
  const deliveries: (Omit<Delivery, 'records'> & { records: StoredRecord[] })[] = JSON.parse(outbox);
  const stored = decodeValue(entries) as readonly StoredEntry[];
  return {
    status,
    entries: new Map(
      stored.map(([key, parts, expiresAt, value]) => [
        key,
        { value, expiresAt, parts: Math.max(parts, leastParts(key)) },
      ]),
    ),
    outbox: deliveries.map((delivery) => ({ ...delivery, records: delivery.records.map(openRecord) })),
  };
}

function section(text: string): Buffer {
  const packed = deflateRawSync(text, { level: 1 });
  const length = Buffer.alloc(4);
  length.writeUInt32BE(packed.length);
  return Buffer.concat([length, packed]);
}

function sections(body: Buffer): string[] {
  const texts: string[] = [];
  for (let start = 0; start < body.length; ) {
    const end = start + 4 + body.readUInt32BE(start);
    texts.push(inflateRawSync(body.subarray(start + 4, end)).toString());
    start = end;
  }
  return texts;
}

function storeRecord({ partition, key, value, headers = [], timestamp }: OutgoingRecord): StoredRecord {
  const stored: StoredRecord = [partition, timestamp ?? null, storePayload(key), storePayload(value)];
  for (const header of headers) stored.push(header[0], storePayload(header[1]));
  return stored;
}

function openRecord([partition, timestamp, key, value, ...namesAndValues]: StoredRecord): OutgoingRecord {
  const headers: [string, Payload][] = [];
  for (let index = 0; index < namesAndValues.length; index += 2) {
    headers.push([namesAndValues[index] as string, openPayload(namesAndValues[index + 1])]);
  }
  return { partition, key: openPayload(key), value: openPayload(value), headers, timestamp: timestamp ?? undefined };
}

function storePayload(payload: Payload): StoredPayload {
  return payload === null || typeof payload === 'string' ? payload : [payload.toString('base64')];
}

function openPayload(stored: StoredPayload): Payload {
  return stored === null || typeof stored === 'string' ? stored : Buffer.from(stored[0], 'base64');
}
