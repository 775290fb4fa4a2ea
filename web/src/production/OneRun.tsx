import { type Listed, mes, POLLED, type Run, type Unit } from "../api/mes";
import { useReading } from "../live/reading";
import { Action, Field } from "../parts/Form";
import { Card, Facts, Table } from "../parts/layout";
import { askedPage, PAGE, Pages } from "../parts/Pages";
import { Empty, Notice, Shown } from "../parts/states";
import { links } from "../quality/signed";
import { href } from "../route";
import { may } from "../session/session";
import { spoken, when } from "../words";
import { Gates, Progress } from "./Runs";
import { Status } from "./Status";

interface Check {
  checkedAt: string;
  items: { id: string; status: string; reason: string }[];
}

export function OneRun({ runNo }: { runNo: string }) {
  return (
    <Shown reading={useReading([runNo], () => mes<Run>(["runs", runNo]), POLLED)} what="the run">
      {(run) => (
        <div class="with-aside">
          <div class="stack">
            <Card
              title={runNo}
              note={<Status of={run.status} />}
              actions={may("mes:write") && <Steps of={run} />}
            >
              {run.gates.hold && <Notice tone="critical">{run.gates.hold}</Notice>}
              <Facts
                facts={{
                  "Work order": `${run.woNo}, for ${run.productCode}`,
                  Line: run.lineCode,
                  Route: `${run.route.code}, version ${run.routeVersion.versionNo}`,
                  Gates: <Gates of={run} />,
                  NCRs: links("ncr", [run.gates.fai?.ncrId, run.gates.oqc?.ncrId]),
                  Progress: <Progress of={run} />,
                }}
              />
            </Card>
            <Units runNo={runNo} />
          </div>
          <div class="asides">
            {run.gates.readiness && <Readiness runNo={runNo} />}
            {run.history.length > 0 && (
              <Card title="History">
                <ol class="timeline">
                  {run.history.map(({ action, at, by, reason }, place) => (
                    <li key={place}>
                      {spoken(action)}
                      {reason && `: ${reason}`}
                      <small>
                        {when(at)}, {by}
                      </small>
                    </li>
                  ))}
                </ol>
              </Card>
            )}
          </div>
        </div>
      )}
    </Shown>
  );
}

function Steps({ of: { runNo, status } }: { of: Run }) {
  if (status !== "PREP") return null;
  return (
    <Action
      label="Authorise"
      title={`Authorise ${runNo}`}
      action="Authorise"
      onSubmit={(form) => {
        const json = { action: "AUTHORIZE", reason: form.text("reason") || null };
        return mes(["runs", runNo, "authorize"], { method: "POST", json, key: form.key });
      }}
    >
      <p>Its readiness is checked afresh first.</p>
      <Field label="Remark" name="reason" />
    </Action>
  );
}

function Readiness({ runNo }: { runNo: string }) {
  const check = useReading([runNo], () => mes<Check>(["runs", runNo, "readiness", "latest"]), POLLED);
  return (
    <Card title="Readiness" note={check.value.value && when(check.value.value.checkedAt)}>
      <Shown reading={check} what="the readiness check">
        {({ items }) => (
          <ul class="stack tight">
            {items.map(({ id, status, reason }) => (
              <li key={id}>
                <Status of={status} /> {reason}
              </li>
            ))}
          </ul>
        )}
      </Shown>
    </Card>
  );
}

function Units({ runNo }: { runNo: string }) {
  const query = { page: askedPage(), pageSize: PAGE };
  const units = useReading(
    [runNo, query],
    () => mes<Listed<Unit>>(["runs", runNo, "units"], { query }),
    POLLED,
  );
  return (
    <Card title="Units">
      <Shown reading={units} what="the units">
        {({ items, total }) =>
          items.length ? (
            <>
              <Table label="units" columns={["Serial", "State", "Step", "Station"]}>
                {items.map((each) => (
                  <tr key={each.sn}>
                    <td>
                      <a href={href(["production", "trace", each.sn])}>{each.sn}</a>
                    </td>
                    <td>
                      <Status of={each.status} />
                    </td>
                    <td>{each.currentStepNo}</td>
                    <td>{each.stationCode}</td>
                  </tr>
                ))}
              </Table>
              <Pages total={total} of="unit" />
            </>
          ) : (
            <Empty title="No unit has started">A unit begins when it is first tracked in at a station.</Empty>
          )
        }
      </Shown>
    </Card>
  );
}
