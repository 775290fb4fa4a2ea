import type { ComponentChildren } from "preact";
import { mes, POLLED, type Trace as Traced, type Track } from "../api/mes";
import { useReading } from "../live/reading";
import { Card, Facts } from "../parts/layout";
import { Empty, Shown } from "../parts/states";
import { links } from "../quality/signed";
import { go, href } from "../route";
import { spoken, toleranceOf, when } from "../words";
import { Status } from "./Status";

export function Trace({ sn }: { sn: string | undefined }) {
  function find(event: SubmitEvent) {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    go(["production", "trace", String(new FormData(form).get("sn")).trim()]);
    form.reset();
  }
  return (
    <>
      <form class="row" onSubmit={find}>
        <input name="sn" aria-label="Serial number" placeholder="Serial number" required autocomplete="off" />
        <button type="submit" class="primary">
          Trace
        </button>
      </form>
      {sn ? (
        <OfUnit sn={sn} />
      ) : (
        <Empty title="Scan or type a serial number">
          You will see every station it passed, with its values.
        </Empty>
      )}
    </>
  );
}

function OfUnit({ sn }: { sn: string }) {
  return (
    <Shown reading={useReading([sn], () => mes<Traced>(["trace", "units", sn]), POLLED)} what="the trace">
      {(unit) => (
        <div class="with-aside">
          <Card title="Its way through the plant">
            <ol class="timeline">
              {storyOf(unit).map(([at, what], place) => (
                <li key={place}>
                  <small>{when(at)}</small>
                  {what}
                </li>
              ))}
            </ol>
          </Card>
          <Card title={sn} note={<Status of={unit.status} />}>
            <Facts
              facts={{
                Product: unit.productCode,
                Run: <a href={href(["production", "runs", unit.runNo])}>{unit.runNo}</a>,
                "Work order": unit.woNo,
                Route: `${unit.route.code}, version ${unit.routeVersion.versionNo}`,
                Step: unit.currentStepNo,
              }}
            />
          </Card>
        </div>
      )}
    </Shown>
  );
}

function storyOf({ tracks, dispositions, events, inspections }: Traced) {
  type Told = [string, ComponentChildren];
  const told: Told[] = [
    ...tracks.map((each): Told => [each.inAt, <Pass key={each.number} of={each} />]),
    ...dispositions.map(
      ({ at, decision, by, reason }): Told => [at, `${spoken(decision)}, decided by ${by}: ${reason}`],
    ),
    ...events.map((each): Told => [each.occurredAt, `${each.sourceSystem} reported event ${each.eventId}`]),
    ...inspections.map(
      ({ id, createdAt, type, runNo, status, ncrId }): Told => [
        createdAt,
        <div key={id}>
          <b>
            {type === "FAI" ? "First article" : "Outgoing check"} of {runNo}
          </b>{" "}
          <Status of={status} /> {links("ncr", [ncrId])}
        </div>,
      ],
    ),
  ];
  return told.sort(([a], [b]) => Date.parse(a) - Date.parse(b));
}

function Pass({ of }: { of: Track }) {
  return (
    <>
      <b>
        Step {of.stepNo}, {of.operationCode}
      </b>{" "}
      <Status of={of.result ?? "IN_STATION"} />
      <p class="muted">
        {[of.stationCode, of.equipmentId, of.operatorId ?? of.outBy].filter(Boolean).join(" · ")}
      </p>
      {of.data.map((each) => (
        <p key={each.specName}>
          {each.characteristicId ? (
            <a href={href(["chart", each.characteristicId])}>{each.specName}</a>
          ) : (
            each.specName
          )}
          : <b>{String(each.valueNumber ?? each.valueText ?? each.valueBoolean ?? "–")}</b>{" "}
          <span class="muted">{toleranceOf(each) && `(${toleranceOf(each)})`}</span>{" "}
          {each.judge === "FAIL" && <Status of="FAIL" />}
        </p>
      ))}
    </>
  );
}
