import type { LookupSpec } from '../plan/operators.js';
import type { Environment } from '../values/built-in.js';
import { compileProjection } from '../values/compile.js';
import type { Row } from '../values/value.js';
import type { Change } from './change.js';
import { extension } from './extension.js';
import { KeyIndex } from './keyed.js';
import type { Operator, Step } from './operator.js';
import { orRejected } from './rejection.js';

const NO_ROWS: readonly Row[] = [];

/** Asks the side table once in each step, for each distinct key. */
export function lookup(spec: LookupSpec, environment: Environment): Operator {
  const columns = spec.matches.map(({ column }) => column);
  const values = spec.matches.map(({ value }) => value);
  const keyOf = compileProjection(values, environment);
  const wholeKey = [...columns.keys()];
  const extend = extension(spec, spec.table.columns.length, environment);

  /** By the number of each key. */
  async function find(keys: readonly Row[], step: Step): Promise<(readonly Row[])[]> {
    const sought = keys.filter((key) => !key.includes(null));
    const found = sought.length === 0 ? [] : await step.lookup(spec.table, columns, sought);
    let next = 0;
    return keys.map((key) => (key.includes(null) ? NO_ROWS : found[next++]));
  }

  return {
    async process([input], step) {
      const index = new KeyIndex();
      const numbers = input.changes.map((change) => {
        const [key] = orRejected(change, step, () => [keyOf(change.row)]);
        return key === undefined ? undefined : index.numberOf(key, wholeKey);
      });
      const found = await find(
        index.keys.map(({ key }) => key),
        step,
      );
      const changes: Change[] = [];
      for (const [at, change] of input.changes.entries()) {
        const number = numbers[at];
        if (number === undefined) continue;
        for (const joined of orRejected(change, step, () => extend(change, found[number]))) changes.push(joined);
      }
      return { changes, watermark: input.watermark };
    },
  };
}
