import { useState } from "preact/hooks";
import { type Characteristic, hasLimits, type LimitSet, type Line, spc, widthOf } from "../api/spc";
import { useReading } from "../live/reading";
import { Ask, Field } from "../parts/Form";
import { Card, Table } from "../parts/layout";
import { Shown } from "../parts/states";
import { counted, figure, spoken, when } from "../words";

interface Recalculation {
  previous_ucl: Line;
  previous_lcl: Line;
  new_ucl: number;
  new_lcl: number;
  center_line: number;
  samples_used: number;
}

export function Recalculate({ of, onClose }: { of: Characteristic; onClose: () => void }) {
  const [count, setCount] = useState("25");
  const [onlyInControl, setOnlyInControl] = useState(true);
  const settings = { sample_count: Number(count), exclude_out_of_control: onlyInControl };
  const ask = (more: object, key?: string) =>
    spc<Recalculation>(`/characteristics/${of.id}/recalculate-limits`, {
      method: "POST",
      json: { ...settings, ...more },
      key,
    });
  // A new sample changes what would be applied, so it changes the preview too.
  const preview = useReading([settings], () => ask({ dry_run: true }), {
    on: (frame) => frame.payload?.characteristic_id === of.id,
  });

  return (
    <Ask
      title="Calculate control limits"
      action="Apply these limits"
      disabled={!preview.value.value || !!preview.problem.value}
      onClose={onClose}
      onSubmit={(form) => ask({ reason: form.text("reason") }, form.key)}
    >
      <label class="field">
        Latest samples to use
        <input
          type="number"
          required
          value={count}
          onInput={(event) => setCount(event.currentTarget.value)}
        />
      </label>
      <label class="tick">
        <input type="checkbox" checked={onlyInControl} onChange={() => setOnlyInControl(!onlyInControl)} />
        Leave out samples that were out of control
      </label>
      <Shown reading={preview} what="the preview">
        {(found) => {
          const shown = (line: Line) => figure(line, (found.new_ucl - found.new_lcl) / 10);
          const row = (name: string, now: Line, then: number) => (
            <tr>
              <th scope="row">{name}</th>
              <td>{shown(now)}</td>
              <td>
                <b>{shown(then)}</b>
              </td>
            </tr>
          );
          const { previous_ucl: ucl, previous_lcl: lcl } = found;
          return (
            <Table
              label="proposed limits"
              columns={["Preview", "Now", `From ${counted(found.samples_used, "sample")}`]}
            >
              {row("Upper limit", ucl, found.new_ucl)}
              {row(
                "Centre line",
                ucl === null ? null : (of.sparkline?.center_line ?? null),
                found.center_line,
              )}
              {row("Lower limit", lcl, found.new_lcl)}
            </Table>
          );
        }}
      </Shown>
      <Field
        label="Reason"
        name="reason"
        required
        hint="New limits judge the samples to come. Earlier verdicts stay."
      />
    </Ask>
  );
}

export function LimitHistory({ sets }: { sets: LimitSet[] }) {
  return (
    <Card title="Changes of limits">
      <Table label="changes of limits" columns={["Set", "Lower", "Centre", "Upper", "How and why"]}>
        {sets.map((each) => (
          <tr key={each.version}>
            <td>
              {when(each.set_at)}
              <small>{each.set_by}</small>
            </td>
            {(["lcl", "center_line", "ucl"] as const).map((line) => (
              <td key={line} class="whole">
                {figure(each[line], widthOf(each) / 10)}
              </td>
            ))}
            <td>
              {hasLimits(each) ? spoken(each.source) : "Cleared"}
              <small>{each.reason}</small>
            </td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}
