import type { Decoder, Emit } from '../formats/format.js';
import { loadFormat } from '../formats/registry.js';
import { type Change, changeOf, NO_WATERMARK } from '../operators/change.js';
import { keyFields } from '../plan/kafka-tables.js';
import { isRetryTopic } from '../plan/retries.js';
import type { SourceStage } from '../plan/stages.js';
import { timeZone } from '../values/time-zone.js';
import { type Row, ValueError } from '../values/value.js';
import { asFirstRead } from './dead-letters.js';
import { bytesOf, type EventRecord } from './event.js';
import { RecordValues } from './source/record-values.js';
import { rowAssembly } from './source/row-assembly.js';
import type { StageContext } from './stage-context.js';
import type { StepLog } from './step-log.js';

/** Each change's origin is the index of its record. A record that cannot be decoded gives no change at all. */
export type SourceReader = (records: readonly EventRecord[], log: StepLog) => Promise<Change[]>;

export async function createSourceReader({ job, stage, services }: StageContext<SourceStage>): Promise<SourceReader> {
  const { source } = stage;
  const { key, upsert } = source;
  const { valueFields, assemble } = rowAssembly(source, timeZone(job.timeZone));
  let nulledFields = 0;
  const context = { schemaRegistry: services.schemaRegistry, fieldNulled: () => nulledFields++ };
  const values = (await loadFormat(source.format)).decoder(source.format, valueFields, context);
  const keys = key && (await loadFormat(key.format)).decoder(key.format, keyFields(key, source.columns), context);
  const payloads = new RecordValues(values.decodeAscii !== undefined);
  const blame = { phase: 'decode', table: source.table, policy: stage.onError } as const;

  return async (delivered, log) => {
    const records = delivered.length > 0 && isRetryTopic(delivered[0].topic) ? delivered.map(asFirstRead) : delivered;
    await keys?.prepare?.(records.flatMap((record) => bytesOf(record.key) ?? []));
    await values.prepare?.(records.flatMap((record) => bytesOf(record.value) ?? []));

    const changes: Change[] = [];
    const cause = { origin: 0, watermark: NO_WATERMARK };
    let keyRow: Row | undefined;
    const emit: Emit = (row, weight) =>
      changes.push(changeOf(assemble(keyRow, row, records[cause.origin]), weight, cause));
    nulledFields = 0;

    for (; cause.origin < records.length; cause.origin++) {
      const record = records[cause.origin];
      const hasValue = payloads.open(records, cause.origin);
      if (!hasValue && !upsert) continue;
      const changesBefore = changes.length;
      const nulledBefore = nulledFields;
      try {
        keyRow = keys && decodeKey(keys, bytesOf(record.key));
        if (hasValue && payloads.isAscii) values.decodeAscii?.(payloads, emit);
        else if (hasValue) values.decode(payloads.value, emit);
        else if (keyRow !== undefined) changes.push(changeOf(assemble(keyRow, undefined, record), -1, cause));
        else throw new ValueError('The record has neither a key nor a value');
      } catch (error) {
        [changes.length, nulledFields] = [changesBefore, nulledBefore];
        log.reject({ origin: cause.origin, row: [] }, error, blame);
      }
    }
    if (nulledFields > 0) log.count('nulledFields', nulledFields);
    return changes;
  };
}

function decodeKey(decoder: Decoder, bytes: Buffer | null): Row | undefined {
  if (bytes === null) return undefined;
  const rows: Row[] = [];
  try {
    decoder.decode(bytes, (row) => rows.push(row));
  } catch (error) {
    throw error instanceof ValueError ? new ValueError(`Its key is at fault. ${error.message}`) : error;
  }
  if (rows.length > 1) throw new ValueError(`Its key holds ${rows.length} rows, and one was expected`);
  return rows[0];
}
