import { type Line, type Listed, mes } from "../api/mes";
import { useReading } from "../live/reading";
import { Card } from "../parts/layout";
import { askedPage, PAGE, Pages } from "../parts/Pages";
import { Empty, Shown } from "../parts/states";
import { href } from "../route";
import { spoken } from "../words";

export function Stations() {
  const query = { page: askedPage(), pageSize: PAGE };
  return (
    <Shown reading={useReading([query], () => mes<Listed<Line>>(["lines"], { query }))} what="the lines">
      {({ items, total }) =>
        items.length ? (
          <>
            <div class="board">
              {items.map((line) => (
                <Card key={line.lineCode} title={line.name} note={line.lineCode}>
                  <div class="records">
                    {line.stations.map(({ code, type, equipmentId }) => (
                      <a key={code} href={href(["production", "stations", code])}>
                        <b>{code}</b>
                        <small>{[spoken(type), equipmentId].filter(Boolean).join(" · ")}</small>
                      </a>
                    ))}
                  </div>
                </Card>
              ))}
            </div>
            <Pages total={total} of="line" />
          </>
        ) : (
          <Empty title="There is no line yet">Lines and their stations are set up through the MES API.</Empty>
        )
      }
    </Shown>
  );
}
