import type { Input, Job } from '../job.js';
import { addresses, leftJoin, names } from './left-join.js';

/** A different one for each id, and far from the next id's. */
const scattered = (id: number) => Math.imul(id, 0x9e3779b1) & 0x7fffffff;

function withScatteredIds(input: Input): Input {
  return {
    ...input,
    record(index, size) {
      const record = input.record(index, size);
      return { ...record, id: scattered(record.id) };
    },
  };
}

/** The same join on keys such as hashes and UUIDs, no two of which share an item of state. */
export const scatteredJoin: Job = {
  ...leftJoin,
  name: 'scattered-join',
  inputs: [withScatteredIds(names), withScatteredIds(addresses)],
  *expected(size) {
    for (const [id, ...rest] of leftJoin.expected(size)) yield [scattered(Number(id)), ...rest];
  },
};
