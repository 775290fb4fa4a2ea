import { type Listed, mes, POLLED, type Run } from "../api/mes";
import { useReading } from "../live/reading";
import { Choice } from "../parts/Form";
import { Card, Table } from "../parts/layout";
import { askedPage, PAGE, Pages } from "../parts/Pages";
import { Badge, Empty, Shown } from "../parts/states";
import { asked, href, refine } from "../route";
import { Status } from "./Status";

const STATES = {
  "": "Any",
  PREP: "In preparation",
  AUTHORIZED: "Authorised",
  IN_PROGRESS: "In progress",
  ON_HOLD: "On hold",
  COMPLETED: "Completed",
  CLOSED_REWORK: "Closed for rework",
  SCRAPPED: "Scrapped",
};

export function Runs() {
  const query = { status: asked("status"), page: askedPage(), pageSize: PAGE };
  const runs = useReading([query], () => mes<Listed<Run>>(["runs"], { query }), POLLED);
  return (
    <>
      <div class="filters">
        <Choice
          label="State"
          value={query.status}
          options={Object.entries(STATES)}
          onChange={(status) => refine({ status, page: null })}
        />
      </div>
      <Card title="Runs">
        <Shown reading={runs} what="the runs">
          {({ items, total }) =>
            items.length ? (
              <>
                <Table label="runs" columns={["Run", "State", "Gates", "Units"]}>
                  {items.map((each) => (
                    <tr key={each.runNo}>
                      <td>
                        <a href={href(["production", "runs", each.runNo])}>{each.runNo}</a>
                        <small>
                          {each.productCode} on {each.lineCode}
                        </small>
                      </td>
                      <td>
                        <Status of={each.status} />
                      </td>
                      <td>
                        <Gates of={each} />
                      </td>
                      <td>
                        <Progress of={each} />
                      </td>
                    </tr>
                  ))}
                </Table>
                <Pages total={total} of="run" />
              </>
            ) : (
              <Empty title="No run fits">
                Runs are made from released work orders, which your ERP sends to the MES API.
              </Empty>
            )
          }
        </Shown>
      </Card>
    </>
  );
}

export function Gates({ of: { gates } }: { of: Run }) {
  return (
    <span class="badges">
      <Status prefix="Readiness" of={gates.readiness ?? "NOT_CHECKED"} />
      {(gates.fai || gates.requiresFAI) && (
        <Status prefix="First article" of={gates.fai?.status ?? "NEEDED"} />
      )}
      {gates.oqc && <Status prefix="Outgoing check" of={gates.oqc.status} />}
      {gates.hold && <Badge tone="critical">Lot held</Badge>}
    </span>
  );
}

export function Progress({ of: { progress, woNo } }: { of: Run }) {
  const order = useReading([woNo], () => mes<{ plannedQty: number }>(["work-orders", woNo])).value.value;
  const whole = Math.max(progress.total, order?.plannedQty ?? Infinity);
  const shares = [
    ["good", progress.done, "done"],
    ["busy", progress.inProcess, "in process"],
    ["warning", progress.held, "held"],
    ["critical", progress.failed, "failed"],
    ["plain", progress.scrapped, "scrapped"],
  ] as const;
  const present = shares.filter(([, count]) => count > 0);
  return (
    <div>
      {present.map(([, count, words]) => `${count} ${words}`).join(", ") || "None started"}
      {order && <span class="muted"> of {order.plannedQty} ordered</span>}
      <span class="meter">
        {present.map(([tone, count]) => (
          <i key={tone} class={tone} style={{ width: `${(100 * count) / whole}%` }} />
        ))}
      </span>
    </div>
  );
}
