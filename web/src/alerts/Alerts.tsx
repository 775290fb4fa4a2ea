import { useState } from "preact/hooks";
import { type OpenViolations, type Page, spc, type Violation, widthOf } from "../api/spc";
import { byName, nameOfPlace, placeOptions, plant } from "../live/plant";
import { useReading } from "../live/reading";
import type { Frame } from "../live/socket";
import { askedDates, Day } from "../parts/dates";
import { Export } from "../parts/Export";
import { Choice } from "../parts/Form";
import { Card, Heading, Pager, Table } from "../parts/layout";
import { Ago, Empty, Shown } from "../parts/states";
import { asked, href, refine } from "../route";
import { RULES, rule } from "../rules";
import { may } from "../session/session";
import { counted, figure } from "../words";
import { Acknowledge, Severity } from "./Acknowledge";
import { Pareto } from "./Pareto";

const PAGE = 50;
const keeping = { on: ({ type }: Frame) => type !== "sample", restSeconds: 1 };

export function Alerts() {
  const place = asked("place");
  const filters = {
    acknowledged: asked("show") === "all" ? null : asked("show") === "acknowledged",
    severity: asked("severity"),
    rule_id: asked("rule"),
    hierarchy_id: place,
    characteristic_id: asked("chart"),
    ...askedDates(),
  };
  const offset = Number(asked("offset")) || 0;
  const query = { ...filters, offset, limit: PAGE };
  const list = useReading([query], () => spc<Page<Violation>>("/violations", { query }), keeping);
  const open = useReading(
    [place],
    () => spc<OpenViolations>("/violations/stats", { query: { hierarchy_id: place } }),
    keeping,
  );
  const counts = open.value.value;

  return (
    <div class="stack">
      <Heading
        title="Alerts"
        note={
          counts && `Open: ${counts.critical_count} critical, ${counted(counts.warning_count, "warning")}`
        }
        actions={<Export what="violations" query={filters} name="violations" />}
      />
      <Filters />
      <div class="with-aside">
        <Shown reading={list} what="the violations">
          {(page) => <Violations key={JSON.stringify(query)} page={page} offset={offset} />}
        </Shown>
        <Shown reading={open} what="the counts">
          {({ by_rule, by_characteristic }) => (
            <div class="asides">
              <Card title="Pareto by characteristic">
                <Pareto
                  causes={by_characteristic.map(
                    ({ characteristic_id: chart, characteristic_name: name, count }) => {
                      return { name, count, address: href(["alerts"], { place, chart }) };
                    },
                  )}
                />
              </Card>
              <Card title="Pareto by rule">
                <Pareto
                  causes={Object.entries(by_rule).map(([name, count]) => {
                    const id = Object.entries(RULES).find(([, each]) => each.name === name)?.[0];
                    return { name, count, address: href(["alerts"], { place, rule: id }) };
                  })}
                />
              </Card>
            </div>
          )}
        </Shown>
      </div>
    </div>
  );
}

function Filters() {
  const charts = [...(plant.value?.characteristics.values() ?? [])].sort(byName);
  const filter = (label: string, name: string, none: string, options: [string | number, string][]) => (
    <Choice
      label={label}
      value={asked(name)}
      options={[["", none], ...options]}
      onChange={(value) => refine({ [name]: value, offset: null })}
    />
  );
  return (
    <div class="filters">
      {filter("Show", "show", "Open", Object.entries({ acknowledged: "Acknowledged", all: "All" }))}
      {filter("Severity", "severity", "Any", Object.entries({ CRITICAL: "Critical", WARNING: "Warning" }))}
      {filter(
        "Rule",
        "rule",
        "Any",
        Object.entries(RULES).map(([id, { name }]) => [id, `${id}. ${name}`]),
      )}
      {filter("Place", "place", "All sites", placeOptions())}
      {filter(
        "Characteristic",
        "chart",
        "Any",
        charts.map(({ id, name }) => [id, name]),
      )}
      <Day label="From" name="from" />
      <Day label="To" name="to" />
    </div>
  );
}

function Violations({ page, offset }: { page: Page<Violation>; offset: number }) {
  const [ticked, setTicked] = useState<number[]>([]);
  const [asking, setAsking] = useState<number[] | null>(null);
  const open = page.items.filter((each) => !each.acknowledged).map(({ id }) => id);
  const chosen = open.filter((id) => ticked.includes(id));
  const total = `${page.total.toLocaleString("en")}${page.total_is_exact ? "" : " or more"}`;
  const box = (label: string, ids: number[]) => (
    <input
      type="checkbox"
      aria-label={label}
      disabled={!ids.length || !may("spc:write")}
      checked={ids.length > 0 && ids.every((id) => chosen.includes(id))}
      onChange={({ currentTarget: { checked } }) =>
        setTicked(checked ? [...ticked, ...ids] : ticked.filter((id) => !ids.includes(id)))
      }
    />
  );
  const acknowledge = may("spc:write") && (
    <button type="button" class="primary" disabled={!chosen.length} onClick={() => setAsking(chosen)}>
      Acknowledge {chosen.length ? `${chosen.length} ` : ""}selected
    </button>
  );

  return (
    <Card title="Violations" actions={acknowledge}>
      {page.items.length ? (
        <Table
          label="violations"
          columns={[box("Select all", open), "Severity", "Characteristic", "Signal", "Measured"]}
        >
          {page.items.map((each) => (
            <tr key={each.id}>
              <td>
                {!each.acknowledged &&
                  box(`Select ${each.rule_name} of ${each.characteristic_name}`, [each.id])}
              </td>
              <Cells of={each} />
            </tr>
          ))}
        </Table>
      ) : (
        <Empty title="No violation fits">
          New ones show here as they happen. The filters above find others.
        </Empty>
      )}
      <Pager
        summary={page.items.length ? `${offset + 1} to ${offset + page.items.length} of ${total}` : ""}
        back={offset > 0 && (() => refine({ offset: Math.max(0, offset - PAGE) || null }))}
        on={page.has_more && (() => refine({ offset: offset + PAGE }))}
      />
      {asking && <Acknowledge ids={asking} onClose={() => setAsking(null)} />}
    </Card>
  );
}

function Cells({ of }: { of: Violation }) {
  const known = plant.value?.characteristics.get(of.characteristic_id);
  return (
    <>
      <td>
        <Severity of={of} />
      </td>
      <td>
        <a href={href(["chart", of.characteristic_id], { sample: of.sample_id })}>{of.characteristic_name}</a>
        <small>{known && nameOfPlace(known.hierarchy_id)}</small>
      </td>
      <td>
        Rule {of.rule_id}, {of.rule_name}
        <small>{rule(of.rule_id).words}</small>
        {of.acknowledged && (
          <small>
            Acknowledged by {of.ack_user}: {of.ack_reason}
          </small>
        )}
      </td>
      <td class="whole">
        {figure(of.sample_mean, widthOf(known?.control_limits))}
        <small>
          <Ago time={of.sample_timestamp} />
        </small>
      </td>
    </>
  );
}
