import type { Value } from '../../values/value.js';
import type { PlacedEntry } from './entries.js';

/** An entry in memory. */
export interface Cell extends PlacedEntry {
  value: Value | undefined;
  expiresAt: number;
  parts: number;
  /** The number of the last step that changed it. */
  changedIn: number;
  /** What it counts for in the size of the cache. */
  cachedBytes: number;
}

/** The entries that a head holds, which override the table, and what holding them there saves. */
export class Carried {
  readonly cells = new Set<Cell>();
  /** How many of the items that this step changed were being carried, or had only just been written out. */
  savedWrites = 0;
  private readonly cellsByItem = new Map<string, number>();
  private readonly changed = new Set<string>();
  /** Written out between the last step and this one. Had they been carried on, each change would save a write. */
  private justWritten = new Set<string>();
  private writtenSinceStep = new Set<string>();

  /** About as many writes as it takes to write them out. */
  get itemCount(): number {
    return this.cellsByItem.size;
  }

  beginStep(): void {
    this.savedWrites = 0;
    this.changed.clear();
    [this.justWritten, this.writtenSinceStep] = [this.writtenSinceStep, new Set()];
  }

  /** To be called before a changed cell is added. */
  countChange({ item }: Cell): void {
    if (this.changed.has(item)) return;
    this.changed.add(item);
    if (this.cellsByItem.has(item) || this.justWritten.has(item)) this.savedWrites++;
  }

  add(cell: Cell): void {
    if (this.cells.has(cell)) return;
    this.cells.add(cell);
    this.cellsByItem.set(cell.item, (this.cellsByItem.get(cell.item) ?? 0) + 1);
  }

  remove(cell: Cell): void {
    if (!this.cells.delete(cell)) return;
    const left = (this.cellsByItem.get(cell.item) as number) - 1;
    if (left === 0) this.cellsByItem.delete(cell.item);
    else this.cellsByItem.set(cell.item, left);
  }

  markWritten(cell: Cell): void {
    this.remove(cell);
    this.writtenSinceStep.add(cell.item);
  }
}
