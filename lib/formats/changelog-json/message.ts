import type { ChangelogJsonFormat, FormatField } from '../../plan/formats.js';
import { BIGINT } from '../../values/types.js';
import type { Value } from '../../values/value.js';
import { type Placement, pathFiller, type ValueReader } from '../json/paths.js';
import { valueReader } from '../json/read.js';
import { readText } from '../json/read-scalar.js';
import { type JsonScanner, OPEN_BRACE } from '../json/scanner.js';
import { ENVELOPE_METADATA, type EnvelopeMetadata } from '../metadata.js';
import type { Misfit } from '../misfit.js';
import { ENVELOPES } from './envelopes.js';

/** An envelope whose rows are still JSON text: a message about another table need not fit the columns. */
export type Message = readonly [
  operation: string | null,
  newRow: string | null,
  oldRow: string | null,
  database: string | null,
  table: string | null,
  ...metadata: Value[],
];

export const FIRST_METADATA = 5;

const readSource: ValueReader = (scanner) => (scanner.acceptNull() ? null : scanner.source());

function metadataReader({ type, path, unit }: EnvelopeMetadata, misfit: Misfit): ValueReader {
  const rules = { style: { kind: 'loose', timeZone: 'UTC' }, misfit } as const;
  const name = path.join('.');
  if (unit !== 'seconds') return valueReader({ name, type }, rules);
  const readSeconds = valueReader({ name, type: BIGINT }, rules);
  return (scanner) => {
    const seconds = readSeconds(scanner);
    if (seconds === null) return null;
    return Math.abs(Number(seconds)) < 1e12 ? Number(seconds) * 1000 : misfit({ name, type }, String(seconds));
  };
}

export function messageReader(
  spec: ChangelogJsonFormat,
  metadata: readonly FormatField[],
  misfit: Misfit,
): (scanner: JsonScanner) => Message {
  const { operation, newRow, oldRow } = ENVELOPES[spec.envelope];
  const root = spec.schemaIncluded ? ['payload'] : [];
  const members: Omit<Placement, 'column'>[] = [
    { path: [...root, operation], read: readText },
    { path: [...root, newRow], read: readSource },
    { path: [...root, oldRow], read: readSource },
    { path: ['database'], read: readText },
    { path: ['table'], read: readText },
    ...metadata.map(({ metadata: key = '' }) => {
      const declaration = ENVELOPE_METADATA[spec.envelope][key];
      return {
        path: [...(key === 'schema' ? [] : root), ...declaration.path],
        read: metadataReader(declaration, misfit),
      };
    }),
  ];
  const fill = pathFiller(members.map((member, column) => ({ ...member, column })));
  return (scanner) => {
    if (scanner.peek() !== OPEN_BRACE) throw scanner.unexpected('an object');
    const message = members.map((): Value => null);
    fill(scanner, message);
    scanner.finish();
    return message as readonly Value[] as Message;
  };
}
