import { expect, test } from 'vitest';
import { Carried } from '../../../lib/runtime/state/carried.js';
import { Homes } from '../../../lib/runtime/state/homes.js';

test('an item that changes again straight after a write-out speaks for carrying it, and a new one does not', () => {
  const carried = new Carried();
  const homes = new Homes(1);
  function savedByChanging(name) {
    const cell = homes.newCell('n', `["${name}-1"]`);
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
  const homes = new Homes(1);
  const cells = ['[1]', '[2]', '[100]'].map((key) => homes.newCell('n', key));
  for (const cell of cells) carried.add(cell);
  expect(carried.itemCount).toBe(2);
  for (const cell of cells.slice(1)) carried.remove(cell);
  expect(carried.itemCount).toBe(1);
});

test('a carried entry still shares its item, and knows what it holds, once the cache has been emptied', () => {
  const homes = new Homes(1);
  const [kept, dropped] = ['[1]', '[100]'].map((key) => homes.newCell('n', key));
  homes.remember(kept.home, 'as read');
  homes.forgetAllBut([kept]);
  expect(homes.newCell('n', '[2]').home).toBe(kept.home);
  expect(kept.home.data).toBe('as read');
  expect(homes.newCell('n', '[101]').home).not.toBe(dropped.home);
});
