import type { State } from '../../operators/operator.js';
import { isList, type Value } from '../../values/value.js';
import { LIMITS } from '../limits.js';
import type { Clock } from '../services.js';
import { Carried, type Cell } from './carried.js';
import { type Entry, type Place, placeOf } from './entries.js';
import type { EntryItems } from './entry-items.js';

const BYTES_PER_CELL = 250;
const BYTES_PER_OBJECT = 16;
const BYTES_PER_SLOT = 8;

/** One operator's, by its own keys. */
type Cells = Map<string, Cell>;

/** The keys that are to be fetched together, by operator. */
interface Round {
  readonly keys: Map<string, Set<string>>;
  readonly done: Promise<void>;
}

/**
 * A partition's state as of one head, and the changes of the step under way. It is valid only for as long as that head
 * is, and must be thrown away if a step does not commit. A cell that is not carried holds what the table does.
 */
export class WorkingState {
  readonly carried = new Carried();
  /** How many entries this step has changed. */
  changedCount = 0;
  private readonly cellsByNode = new Map<string, Cells>();
  private cachedCellBytes = 0;
  private round: Round | undefined;
  private step = 0;
  private now: number;

  constructor(
    inHead: ReadonlyMap<string, Entry>,
    readonly items: EntryItems,
    private readonly partitions: number,
    private readonly clock: Clock,
  ) {
    this.now = clock.now();
    for (const [key, entry] of inHead) {
      const cell = cellOf(placeOf(key, partitions), entry);
      this.keep(cell);
      this.carried.add(cell);
    }
  }

  get cacheBytes(): number {
    return this.cachedCellBytes + this.items.knownBytes;
  }

  beginStep(): void {
    this.now = this.clock.now();
    this.step++;
    this.changedCount = 0;
    this.carried.beginStep();
    if (this.cacheBytes <= LIMITS.cacheBytes) return;
    this.cellsByNode.clear();
    for (const cell of this.carried.cells) {
      cell.cachedBytes = 0;
      this.keep(cell);
    }
    this.cachedCellBytes = 0;
    this.items.forget();
  }

  /** It holds for one step. */
  scoped(node: string): State {
    const cells = this.cellsOf(node);
    const change = (key: string, value: Value | undefined, expiresAt = 0): void => {
      const known = cells.get(key);
      const cell = known ?? cellOf(this.placeOf(node, key), UNREAD);
      if (known === undefined) cells.set(key, cell);
      this.change(cell, value, expiresAt);
    };
    return {
      load: (keys) => this.load(node, keys),
      get: (key) => this.valueOf(cells.get(key)),
      put: change,
      delete: (key) => change(key, undefined),
    };
  }

  /** The table now holds the carried entry, in so many parts. */
  markWritten(cell: Cell, parts: number): void {
    cell.parts = parts;
    cell.text = undefined;
    this.carried.markWritten(cell);
    // The text of a shared item is remembered, and takes far less memory than its values.
    const isKnownAsText = cell.seat !== undefined && parts <= 1;
    if (isKnownAsText) this.drop(cell);
    this.weigh(cell, isKnownAsText ? 0 : cellSize(cell));
  }

  private valueOf(cell: Cell | undefined): Value | undefined {
    if (cell === undefined) throw new Error('An operator read state that it had not loaded.');
    return cell.expiresAt !== 0 && cell.expiresAt <= this.now ? undefined : cell.value;
  }

  private change(cell: Cell, value: Value | undefined, expiresAt: number): void {
    if (cell.changedIn !== this.step) {
      cell.changedIn = this.step;
      this.changedCount++;
      this.carried.countChange(cell);
    }
    cell.value = value;
    cell.text = undefined;
    cell.expiresAt = expiresAt;
    if (value === undefined && cell.parts === 0) this.carried.remove(cell);
    else this.carried.add(cell);
  }

  private async load(node: string, keys: readonly string[]): Promise<void> {
    const cells = this.cellsOf(node);
    const missing = keys.filter((key) => !cells.has(key));
    if (missing.length === 0) return;
    this.round ??= this.startRound();
    const wanted = this.round.keys.get(node) ?? new Set();
    this.round.keys.set(node, wanted);
    for (const key of missing) wanted.add(key);
    await this.round.done;
  }

  /** Waits until every caller that can run has asked for its keys, then fetches them together. */
  private startRound(): Round {
    const keys: Round['keys'] = new Map();
    const done = new Promise((resolve) => setImmediate(resolve)).then(() => {
      this.round = undefined;
      return this.fetch(keys);
    });
    return { keys, done };
  }

  private async fetch(keysByNode: Round['keys']): Promise<void> {
    const places = [...keysByNode].flatMap(([node, keys]) => Array.from(keys, (key) => this.placeOf(node, key)));
    const entries = await this.items.read(places);
    let index = 0;
    for (const [node, keys] of keysByNode) {
      const cells = this.cellsOf(node);
      for (const key of keys) {
        const cell = cellOf(places[index], entries[index++]);
        if (cells.has(key)) continue;
        cells.set(key, cell);
        this.weigh(cell, cellSize(cell));
      }
    }
  }

  private placeOf(node: string, key: string): Place {
    return placeOf(`${node}/${key}`, this.partitions);
  }

  private weigh(cell: Cell, bytes: number): void {
    this.cachedCellBytes += bytes - cell.cachedBytes;
    cell.cachedBytes = bytes;
  }

  private keep(cell: Cell): void {
    const [node, key] = nodeAndKey(cell);
    this.cellsOf(node).set(key, cell);
  }

  private drop(cell: Cell): void {
    const [node, key] = nodeAndKey(cell);
    this.cellsOf(node).delete(key);
  }

  private cellsOf(node: string): Cells {
    const cells = this.cellsByNode.get(node) ?? new Map();
    this.cellsByNode.set(node, cells);
    return cells;
  }
}

/** Of a key that is changed without having been loaded. */
const UNREAD: Entry = { value: undefined, expiresAt: 0, parts: 1 };

function cellOf({ key, item, seat }: Place, { value, expiresAt, parts }: Entry): Cell {
  return { key, item, seat, value, text: undefined, expiresAt, parts, changedIn: -1, cachedBytes: 0 };
}

/** No node's id holds a slash. */
function nodeAndKey({ key }: Place): [node: string, key: string] {
  const slash = key.indexOf('/');
  return [key.slice(0, slash), key.slice(slash + 1)];
}

function cellSize({ key, value }: Cell): number {
  return BYTES_PER_CELL + key.length + heapSize(value ?? null);
}

/** Roughly the memory that a value takes. In small nested lists, most of it is the lists' own. */
function heapSize(value: Value): number {
  if (typeof value === 'string') return BYTES_PER_OBJECT + value.length;
  if (!isList(value)) return typeof value === 'bigint' ? 2 * BYTES_PER_OBJECT : 0;
  let size = 3 * BYTES_PER_OBJECT + value.length * BYTES_PER_SLOT;
  for (let index = 0; index < value.length; index++) size += heapSize(value[index]);
  return size;
}
