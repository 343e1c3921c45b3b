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

const WORTH_COLLECTING_BYTES = 4_000_000;

/** Collects after a large batch, when next to nothing is alive, so that V8 need not do it in the middle of the next. */
export function collectBetweenBatches(): MiddlewareObj<KafkaEvent> {
  let isTuned = false;
  return {
    after({ event }) {
      // Not before the first invocation has loaded what it needs: Node's own modules load slowly once a flag has changed.
      if (!isTuned) for (const flag of FLAGS) setFlagsFromString(flag);
      isTuned = true;
      // Lambda starts Node with --expose-gc.
      if (globalThis.gc === undefined || youngBytes() < WORTH_COLLECTING_BYTES) return;
      // Lambda's runtime still holds the event.
      Object.assign(event, { records: {} });
      globalThis.gc({ type: 'minor' });
    },
  };
}

function youngBytes(): number {
  const young = getHeapSpaceStatistics().filter(({ space_name }) => space_name.startsWith('new_'));
  return young.reduce((bytes, space) => bytes + space.space_used_size, 0);
}
