import type { FlattenSpec, LookupSpec } from '../plan/operators.js';
import type { Environment } from '../values/built-in.js';
import { compileCondition } from '../values/compile.js';
import { nulls, type Row, sideBySide } from '../values/value.js';
import { type Change, changeOf } from './change.js';

/** The changes that follow a change's row with each of `additions`. Throws, and gives none, if the condition does. */
export type Extension = (change: Change, additions: readonly Row[]) => Change[];

/** `width` is that of the additions. */
export function extension(spec: FlattenSpec | LookupSpec, width: number, environment: Environment): Extension {
  const holds = compileCondition(spec.condition, environment);
  const padding = nulls(width);
  return (change, additions) => {
    const changes: Change[] = [];
    for (const addition of additions) {
      const row = sideBySide(change.row, addition);
      if (holds(row)) changes.push(changeOf(row, change.weight, change));
    }
    if (changes.length > 0 || !spec.outer) return changes;
    return [changeOf(sideBySide(change.row, padding), change.weight, change)];
  };
}
