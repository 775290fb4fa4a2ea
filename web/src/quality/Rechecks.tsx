import { json } from "../api/http";
import { type Line, widthOf } from "../api/spc";
import { useReading } from "../live/reading";
import { Action, Choice } from "../parts/Form";
import { Card, Facts, Table } from "../parts/layout";
import { askedPage, Pages } from "../parts/Pages";
import { Ago, Badge, Empty, Notice, Shown } from "../parts/states";
import { asked, href, refine } from "../route";
import { may } from "../session/session";
import { figure, spoken, when } from "../words";

interface Strategy {
  id: string;
  name: string;
  instrument: string;
  health: keyof typeof TONES;
  last_checked_at: string | null;
  characteristic_id: number;
  latest_result?: Result | null;
}

interface Result {
  window: { from: string; to: string };
  reasons?: { message: string }[];
  warnings?: string[];
  sample_count?: number;
  signals?: { name: string; count: number }[];
  capability?: { cpk: number; ppk: number } | null;
  frozen_limits?: { lcl: Line; ucl: Line } | null;
  proposed_limits?: { lcl: Line; ucl: Line } | null;
}

const TONES = { degraded: "warning", healthy: "good", unknown: "plain" } as const;
const PAGE = 50;

const Health = ({ of }: { of: Strategy }) => <Badge tone={TONES[of.health]}>{spoken(of.health)}</Badge>;

function Recheck({ of }: { of?: Strategy }) {
  const route = of ? "recheck" : "recheck_all";
  if (!may(`pdca:${route}`)) return null;
  return (
    <Action
      label={of ? "Recheck" : "Recheck all"}
      title={`Recheck ${of?.name ?? "every characteristic"}`}
      action="Recheck"
      onSubmit={(form) => {
        const order = {
          window: { lookback_days: form.number("days") },
          dry_run: false,
          reason: "dashboard",
          strategies: of && [of.id],
        };
        return json(`/pdca/${route}`, { method: "POST", json: order, key: form.key });
      }}
    >
      <p>Is the process still stable and capable, and do its limits still fit? No limit is changed.</p>
      <Choice
        label="Look back"
        name="days"
        value={30}
        options={[7, 30, 90, 180].map((days) => [days, `${days} days`])}
      />
    </Action>
  );
}

export function Rechecks() {
  const query = {
    health: asked("health"),
    page: askedPage(),
    page_size: PAGE,
    sort: "health.asc",
  };
  const list = useReading(
    [query],
    () => json<{ items: Strategy[]; total: number }>("/gui/strategies", { query }),
    { everySeconds: 10 },
  );
  const total = list.value.value?.total ?? 0;
  return (
    <>
      <div class="filters">
        <Choice
          label="Health"
          value={query.health}
          options={[["", "Any"], ...Object.keys(TONES).map((each) => [each, spoken(each)] as const)]}
          onChange={(health) => refine({ health, page: null })}
        />
      </div>
      <Card title="Recheck health" actions={<Recheck />}>
        <Shown reading={list} what="the rechecks">
          {({ items }) =>
            items.length ? (
              <Table label="recheck health" columns={["Characteristic", "Health", "Checked"]}>
                {items.map((each) => (
                  <tr key={each.id}>
                    <td>
                      <a href={href(["quality", "rechecks", each.id])}>{each.name}</a>
                      <small>{each.instrument}</small>
                    </td>
                    <td>
                      <Health of={each} />
                    </td>
                    <td>{each.last_checked_at ? <Ago time={each.last_checked_at} /> : "Never"}</td>
                  </tr>
                ))}
              </Table>
            ) : (
              <Empty title="No characteristic fits">Choose another health above, or add one in Set-up.</Empty>
            )
          }
        </Shown>
        <Pages total={total} of="characteristic" size={PAGE} />
      </Card>
    </>
  );
}

export function OneRecheck({ id }: { id: string }) {
  const reading = useReading([id], () => json<Strategy>(`/gui/strategies/${encodeURIComponent(id)}`), {
    everySeconds: 10,
  });
  return (
    <Shown reading={reading} what="the recheck">
      {(each) => (
        <Card
          title={each.name}
          note={<Health of={each} />}
          actions={
            <>
              <a class="button" href={href(["chart", each.characteristic_id])}>
                Open the chart
              </a>
              <Recheck of={each} />
            </>
          }
        >
          {each.latest_result ? (
            <Findings of={each.latest_result} />
          ) : (
            <Empty title="It has never been rechecked" />
          )}
        </Card>
      )}
    </Shown>
  );
}

function Findings({ of }: { of: Result }) {
  const limits = (lines: Result["frozen_limits"]) =>
    lines && [lines.lcl, lines.ucl].map((each) => figure(each, widthOf(lines))).join(" to ");
  return (
    <div class="stack tight">
      {[...(of.reasons ?? []).map((each) => each.message), ...(of.warnings ?? [])].map((words) => (
        <Notice key={words} tone="warning">
          {words}
        </Notice>
      ))}
      <Facts
        facts={{
          Window: `${when(of.window.from, "date")} to ${when(of.window.to, "date")}`,
          Samples: of.sample_count,
          Signals: of.signals?.map(({ name, count }) => `${name}: ${count}`).join(", "),
          Cpk: of.capability?.cpk.toFixed(2),
          Ppk: of.capability?.ppk.toFixed(2),
          "Limits in force": limits(of.frozen_limits),
          "Limits that would fit": limits(of.proposed_limits),
        }}
      />
    </div>
  );
}
