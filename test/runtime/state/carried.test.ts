import { expect, test } from 'vitest';
import { Carried } from '../../../lib/runtime/state/carried.js';

test('an item that changes again straight after a write-out speaks for carrying it, and a new one does not', () => {
  const carried = new Carried();
  function savedByChanging(item) {
    const cell = { item };
    carried.beginStep();
    carried.countChange(cell);
    carried.add(cell);
    carried.markWritten(cell);
    return carried.savedWrites;
  }
  expect(['hot', 'hot', 'new', 'hot'].map(savedByChanging)).toEqual([0, 1, 0, 0]);
});

test('entries that share an item count as one write', () => {
  const carried = new Carried();
  const cells = ['a', 'a', 'b'].map((item) => ({ item }));
  for (const cell of cells) carried.add(cell);
  expect(carried.itemCount).toBe(2);
  for (const cell of cells.slice(1)) carried.remove(cell);
  expect(carried.itemCount).toBe(1);
});
