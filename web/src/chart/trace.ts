/** Chart data as something to draw: each point with the lines that were in force when it came in. */
import {
  type ChartData,
  type ChartType,
  hasLimits,
  hasMemory,
  isAttribute,
  type LimitSet,
  type Line,
  type Point,
  widthOf,
} from "../api/spc";

interface Lines {
  ucl: Line;
  centre: Line;
  lcl: Line;
}

export interface Mark extends Lines {
  point: Point;
  value: Line;
  /** A CUSUM's lower sum, drawn below zero. */
  second?: number;
  signal: "critical" | "warning" | null;
}

export interface Trace {
  title: string;
  marks: Mark[];
  hasZones: boolean;
  isTrial: boolean;
  specification: { lsl: Line; usl: Line } | null;
}

const TITLES: Record<ChartType, string> = {
  IMR: "Individual values",
  XBAR_R: "Subgroup means",
  XBAR_S: "Subgroup means",
  P: "Proportion defective",
  LANEY_P: "Proportion defective",
  NP: "Defective units",
  C: "Defects",
  U: "Defects per unit",
  LANEY_U: "Defects per unit",
  EWMA: "Weighted moving average",
  CUSUM: "Cumulative sums, in sigmas",
};

const COMPANIONS = { MR: "Moving ranges", R: "Subgroup ranges", S: "Subgroup standard deviations" };

/** The set that judged the point, if another has replaced it since. */
function replaced(chart: ChartData, sets: LimitSet[], { limits_version: version }: Point) {
  return version === chart.limits_version
    ? undefined
    : sets.find((each) => each.version === version && hasLimits(each));
}

function linesOf(chart: ChartData, sets: LimitSet[], point: Point): Lines {
  const centre =
    chart.chart_type === "CUSUM" && point.ucl !== null ? 0 : (point.center_line ?? chart.center_line);
  const set = replaced(chart, sets, point);
  if (!set || hasMemory(chart.chart_type)) return { ucl: point.ucl, centre, lcl: point.lcl };
  const { ucl, center_line: middle, lcl } = set;
  if (ucl === null || middle === null) return { ucl, centre: middle, lcl };
  const mayDiffer =
    point.is_short || point.sample_size !== undefined || chart.min_subgroup_size !== undefined;
  if (!mayDiffer || point.ucl === chart.ucl || centre === null) return { ucl, centre: middle, lcl };
  // A sample of another size stretches the old limits as it does the present ones.
  const width =
    ((ucl - middle) * ((point.ucl ?? 0) - centre)) / ((chart.ucl ?? 0) - (chart.center_line ?? 0));
  const own = point.center_line === undefined ? middle : (middle * centre) / (chart.center_line ?? 1);
  return {
    ucl: own + width,
    centre: own,
    lcl: Math.max(own - width, isAttribute(chart.chart_type) ? 0 : -Infinity),
  };
}

export function traceOf(chart: ChartData, sets: LimitSet[]): Trace {
  const { chart_type: type, lsl, usl } = chart;
  const isSummed = type === "CUSUM" && chart.ucl !== null;
  return {
    title: hasMemory(type) && chart.ucl === null ? "Values" : TITLES[type],
    hasZones: !hasMemory(type),
    isTrial: chart.limits_source === "TRIAL",
    specification: isSummed || (lsl === null && usl === null) ? null : { lsl, usl },
    marks: chart.samples.map((point) => {
      const own = point.rule_ids.filter((id) => id !== 12);
      return {
        point,
        ...linesOf(chart, sets, point),
        value: point.cusum_upper ?? point.ewma ?? (hasMemory(type) && chart.ucl !== null ? null : point.mean),
        second: point.cusum_lower === undefined ? undefined : -point.cusum_lower,
        signal: own.includes(1) ? "critical" : own.length ? "warning" : null,
      };
    }),
  };
}

export function companionOf(chart: ChartData, sets: LimitSet[]): Trace | null {
  const { dispersion } = chart;
  if (!dispersion) return null;
  return {
    title: COMPANIONS[dispersion.chart_type],
    hasZones: false,
    isTrial: chart.limits_source === "TRIAL",
    specification: null,
    marks: chart.samples.map((point) => {
      const sigma = replaced(chart, sets, point)?.sigma;
      const scaled = (line: Line = null) =>
        line !== null && sigma && chart.sigma ? (line * sigma) / chart.sigma : line;
      const [value, ucl, lcl] = [
        point.dispersion?.value ?? null,
        scaled(point.dispersion?.ucl),
        scaled(point.dispersion?.lcl),
      ];
      const isBeyond = sigma
        ? value !== null && (value > (ucl ?? Infinity) || value < (lcl ?? 0))
        : point.dispersion?.beyond;
      return {
        point,
        value,
        ucl,
        lcl,
        centre: scaled(dispersion.center_line),
        signal: isBeyond ? "critical" : null,
      };
    }),
  };
}

export const spreadOf = ({ marks }: Trace) => widthOf(marks.at(-1));
