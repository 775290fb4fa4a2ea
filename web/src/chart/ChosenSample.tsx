import { Severity } from "../alerts/Acknowledge";
import { type Page, type Point, type Sample, spc } from "../api/spc";
import { about } from "../live/characteristic";
import { useReading } from "../live/reading";
import { dayOf } from "../parts/dates";
import { Action, Field } from "../parts/Form";
import { Tool } from "../parts/Icon";
import { Card, Facts } from "../parts/layout";
import { Shown } from "../parts/states";
import { refine } from "../route";
import { may } from "../session/session";
import { when } from "../words";
import { inWords } from "./Signals";

interface Exclusion {
  is_excluded: boolean;
  changed_at: string;
  changed_by: string;
  reason: string | null;
}

export function ChosenSample({ id, chart, points }: { id: number; chart: number; points: Point[] }) {
  const reading = useReading(
    [id],
    () => Promise.all([spc<Sample>(`/samples/${id}`), spc<Page<Exclusion>>(`/samples/${id}/exclusions`)]),
    { on: (frame) => frame.type === "ack_update" && about(chart)(frame) },
  );
  const close = <Tool icon="close" label="Close the sample" act={() => refine({ sample: null })} />;
  return (
    <Card title={`Sample ${reading.value.value?.[0].seq ?? ""}`} actions={close}>
      <Shown reading={reading} what="the sample">
        {([sample, exclusions]) => (
          <div class="stack tight">
            <Facts
              facts={{
                Measured: when(sample.timestamp),
                Values: sample.measurements
                  .map(({ value, out_of_spec }) => `${value}${out_of_spec ? " (out of specification)" : ""}`)
                  .join("; "),
                "Units inspected": sample.sample_size,
                Batch: sample.context.batch_number,
                Operator: sample.context.operator_id,
                Comment: sample.context.comment,
              }}
            />
            {sample.violations.map((each) => (
              <p key={each.id}>
                <Severity of={each} /> {inWords(points, id, each.rule_id)}{" "}
                {each.acknowledged && "Acknowledged."}
              </p>
            ))}
            {exclusions.items.map((each) => (
              <p key={each.changed_at} class="muted">
                {each.is_excluded ? "Excluded" : "Put back"} by {each.changed_by}, {when(each.changed_at)}:{" "}
                {each.reason}
              </p>
            ))}
            <div class="row">
              {may("spc:admin") && <Exclude sample={sample} />}
              {!points.some((each) => each.id === id) && (
                <button
                  type="button"
                  onClick={() => refine({ from: null, to: dayOf(sample.timestamp), last: 1000, zoom: null })}
                >
                  Show it on the chart
                </button>
              )}
            </div>
          </div>
        )}
      </Shown>
    </Card>
  );
}

function Exclude({ sample }: { sample: Sample }) {
  const verb = sample.is_excluded ? "Put back" : "Exclude";
  return (
    <Action
      label={verb}
      title={`${verb} sample ${sample.seq}`}
      action={verb}
      onSubmit={(form) => {
        const json = { is_excluded: !sample.is_excluded, reason: form.text("reason") };
        return spc(`/samples/${sample.id}/exclude`, { method: "PATCH", json, key: form.key });
      }}
    >
      <p>An excluded sample stays on record, but counts towards no limits, rules or capability.</p>
      <Field label="Reason" name="reason" required />
    </Action>
  );
}
