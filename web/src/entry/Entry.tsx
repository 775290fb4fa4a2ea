import { type Characteristic, type ChartData, spc } from "../api/spc";
import { Plot } from "../chart/Plot";
import { traceOf } from "../chart/trace";
import { about, useCharacteristic, useLimitSets } from "../live/characteristic";
import { byName, nameOfPlace, plantReading } from "../live/plant";
import { useReading } from "../live/reading";
import { Card, Heading } from "../parts/layout";
import { Empty, Notice, Shown } from "../parts/states";
import { isOverdue } from "../plant/standing";
import { Search, Tiles } from "../plant/Tiles";
import { href } from "../route";
import { may } from "../session/session";
import { toleranceOf } from "../words";
import { postings } from "./outbox";
import { Pad } from "./Pad";
import { Entered, Verdict } from "./Verdict";

export function Entry({ parts: [id] }: { parts: string[] }) {
  return id ? <Chosen id={id} /> : <Choosing />;
}

function Choosing() {
  return (
    <div class="stack">
      <Heading
        title="Entry"
        note="Choose what you are measuring. What is overdue comes first."
        actions={<Search />}
      />
      <Shown reading={plantReading.value} what="the plant">
        {({ characteristics }) => {
          const manual = [...characteristics.values()].filter((each) => each.provider_type === "MANUAL");
          manual.sort((a, b) => Number(isOverdue(b)) - Number(isOverdue(a)) || byName(a, b));
          return manual.length ? (
            <Tiles of={manual} leadsTo="entry" />
          ) : (
            <Empty title="Nothing is entered by hand here yet">
              <a href={href(["setup"])}>Add a characteristic in Set-up</a>
            </Empty>
          );
        }}
      </Shown>
    </div>
  );
}

function Chosen({ id }: { id: string }) {
  return (
    <Shown reading={useCharacteristic(id)} what="the characteristic">
      {(each) => <Bench key={each.id} of={each} />}
    </Shown>
  );
}

function obstacle(of: Characteristic): string | null {
  if (of.archived) return "This characteristic is archived, and takes no samples.";
  if (of.provider_type === "TAG")
    return "A machine sends this characteristic's samples, so none can be typed.";
  return may("spc:write")
    ? null
    : "Entering samples needs the scope spc:write. Ask your administrator for it.";
}

function Bench({ of }: { of: Characteristic }) {
  const path = `/characteristics/${of.id}/chart-data`;
  const chart = useReading([of.id], () => spc<ChartData>(path, { query: { limit: 30 } }), {
    on: about(of.id),
  });
  const sets = useLimitSets(of.id).value.value?.items ?? [];
  const mine = postings.value.filter((each) => each.body.characteristic_id === of.id);
  const why = obstacle(of);
  const isTrial = chart.value.value?.limits_source === "TRIAL";
  const tolerance = toleranceOf(of.spec_limits);
  const note = nameOfPlace(of.hierarchy_id) + (tolerance && ` · Specification: ${tolerance}`);
  const toChart = (
    <a class="button" href={href(["chart", of.id])}>
      Open the chart
    </a>
  );
  return (
    <div class="stack">
      <Heading title={of.name} note={note} actions={toChart} />
      {of.description && <p>{of.description}</p>}
      <div class="halves">
        <div class="stack">
          {why ? <Notice tone="warning">{why}</Notice> : <Verdict of={of} latest={mine.at(-1)} />}
          {!why && <Pad of={of} />}
        </div>
        <div class="stack">
          <Card title="Latest samples" note={isTrial ? "Trial limits, which judge nothing" : undefined}>
            <Shown reading={chart} what="the chart">
              {(read) =>
                read.samples.length ? (
                  <Plot trace={traceOf(read, sets)} height={240} />
                ) : (
                  <Empty title="No samples yet" />
                )
              }
            </Shown>
          </Card>
          {mine.length > 0 && <Entered of={of} postings={mine} />}
        </div>
      </div>
    </div>
  );
}
