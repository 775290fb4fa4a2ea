import { CHART_NAMES, type Characteristic, hasMemory, widthOf } from "../api/spc";
import { nameOfPlace } from "../live/plant";
import { Ago } from "../parts/states";
import { href } from "../route";
import { figure } from "../words";
import { rankOf, STANDINGS, Standings } from "./standing";

const [WIDTH, HEIGHT, EDGE] = [260, 64, 5];

export function Tile({ of, leadsTo = "chart" }: { of: Characteristic; leadsTo?: string }) {
  return (
    <li>
      <a class={`tile ${STANDINGS[rankOf(of)]?.tone}`} href={href([leadsTo, of.id])}>
        <h2>{of.name}</h2>
        <span class="muted place">{nameOfPlace(of.hierarchy_id)}</span>
        <Standings of={of} />
        <Sparkline of={of} />
        <span class="last">
          <b>{figure(of.sparkline?.values.at(-1), widthOf(of.sparkline))}</b>
          <span class="muted">
            {CHART_NAMES[of.chart_type]}
            {of.last_sample_at && " · "}
            {of.last_sample_at && <Ago time={of.last_sample_at} />}
          </span>
        </span>
      </a>
    </li>
  );
}

function Sparkline({ of }: { of: Characteristic }) {
  const { values = [], center_line: centre = null, ...limits } = of.sparkline ?? { ucl: null, lcl: null };
  // On a chart with memory these limits judge nothing.
  const { ucl, lcl } = hasMemory(of.chart_type) ? { ucl: null, lcl: null } : limits;
  const all = [...values, centre, ucl, lcl].filter((each) => each !== null);
  const [low, high] = [Math.min(...all), Math.max(...all)];
  const x = (place: number) => EDGE + ((WIDTH - 2 * EDGE) * place) / Math.max(1, values.length - 1);
  const y = (value: number) =>
    EDGE + (HEIGHT - 2 * EDGE) * (high > low ? (high - value) / (high - low) : 0.5);
  const level = (value: number | null) => (value === null ? "" : `M0 ${y(value)}H${WIDTH}`);
  const dots = (chosen: (value: number, place: number) => boolean) =>
    values.map((value, place) => (chosen(value, place) ? `M${x(place)} ${y(value)}h.01` : "")).join("");
  return (
    <svg class="spark" viewBox={`0 0 ${WIDTH} ${HEIGHT}`} preserveAspectRatio="none" aria-hidden="true">
      {ucl !== null && lcl !== null && <rect y={y(ucl)} width={WIDTH} height={y(lcl) - y(ucl)} />}
      <path class="limit" d={level(ucl) + level(lcl)} />
      <path class="centre" d={level(centre)} />
      <polyline points={values.map((value, place) => `${x(place)},${y(value)}`).join(" ")} />
      <path class="latest" d={dots((_, place) => place === values.length - 1)} />
      <path class="beyond" d={dots((value) => value > (ucl ?? Infinity) || value < (lcl ?? -Infinity))} />
    </svg>
  );
}
