import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import type { MiddlewareObj } from '@middy/core';
import type { KafkaEvent } from '../../lib/runtime/event.js';

// V8's collector is tuned for short pauses on several cores. A function has part of one core, and nearly all that it
// allocates lives exactly as long as one batch. No answer depends on anything here.

const FLAGS = [
  // Each large event would start another round of marking.
  '--no-incremental-marking',
  // Rows would be taken for long-lived, and be made where only a full collection frees them.
  '--no-allocation-site-pretenuring',
  '--no-parallel-scavenge',
];

const MOST_YOUNG_BYTES = 4_000_000;
const MOST_OLD_GROWTH_BYTES = 32_000_000;

/** Collects after a large batch, when next to nothing is alive, so that V8 need not do it in the middle of the next. */
export function collectBetweenBatches(): MiddlewareObj<KafkaEvent> {
  let leastOldBytes: number | undefined;
  return {
    after({ event }) {
      // Not before the first invocation has loaded what it needs: Node's own modules load slowly once a flag has changed.
      if (leastOldBytes === undefined) for (const flag of FLAGS) setFlagsFromString(flag);
      const { young, old } = heapBytes();
      leastOldBytes = Math.min(leastOldBytes ?? old, old);
      const isFullDue = old - leastOldBytes > MOST_OLD_GROWTH_BYTES;
      // Lambda starts Node with --expose-gc.
      if (globalThis.gc === undefined || (young < MOST_YOUNG_BYTES && !isFullDue)) return;
      // Lambda's runtime still holds the event.
      Object.assign(event, { records: {} });
      if (isFullDue) {
        globalThis.gc();
        leastOldBytes = heapBytes().old;
      } else {
        globalThis.gc({ type: 'minor' });
      }
    },
  };
}

function heapBytes(): { young: number; old: number } {
  const bytes = { young: 0, old: 0 };
  for (const space of getHeapSpaceStatistics()) {
    bytes[space.space_name.startsWith('new_') ? 'young' : 'old'] += space.space_used_size;
  }
  return bytes;
}
