import type { SinkStage } from '../../plan/stages.js';
import { prepareNextStep } from '../deadline.js';
import { receive } from '../inbox.js';
import { writeOnce } from '../outputs/database.js';
import { unreadRecords } from '../progress.js';
import type { PartitionHandler, StageContext } from '../stage-context.js';
import { StepLog } from '../step-log.js';

/** Writes the frames of an internal topic to a database, one transaction for each step. */
export async function sinkStage(context: StageContext<SinkStage>): Promise<PartitionHandler> {
  const { job, stage, services } = context;
  return async (records, invocation) => {
    const [{ topic, partition }] = records;
    let remaining = records;
    while (remaining.length > 0) {
      if (remaining !== records) prepareNextStep(invocation, services);
      const log = new StepLog(context, remaining[0]);
      let covered = -1;
      await writeOnce(stage, { topic, partition, log }, context, async (stored) => {
        const unread = await unreadRecords(remaining, stored, services.kafka(job.cluster));
        const { batches, origins, progress } = await receive(unread, stored, stage.ports, context);
        const changes = [...batches.values()].flatMap((batch) => batch.changes);
        log.origins = origins;
        log.count('recordsIn', changes.length);
        log.count('recordsOut', changes.length);
        covered = progress.offset;
        return { changes, progress };
      });
      log.report();
      remaining = remaining.filter((record) => record.offset > covered);
    }
  };
}
