/** Numbers and times as people read and type them. */

/** A comma is a decimal comma. Nothing is taken for a thousands separator, so "1,234.5" is refused. */
export function parseNumber(text: string): number | null {
  const plain = text.trim().replace("−", "-").replace(",", ".");
  const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : Number.NaN;
  return Number.isFinite(value) ? value : null;
}

/** With a `spread`, to enough decimals to tell apart values that lie that far apart. */
export function figure(value: number | null | undefined, spread?: number | null): string {
  if (value == null) return "–";
  const decimals = spread && spread > 0 ? Math.max(0, 2 - Math.floor(Math.log10(spread))) : null;
  if (
    decimals === null ||
    (Number.isInteger(value) && decimals < 2) ||
    decimals > 12 ||
    Math.abs(value) >= 1e12
  ) {
    return String(Number(value.toPrecision(7)));
  }
  return value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** "disposition_set" and "IN_PROGRESS" as "Disposition set" and "In progress". */
export function spoken(code: string): string {
  const words = code.replaceAll("_", " ").toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function toleranceOf(of: { lsl?: number | null; usl?: number | null; unit?: string | null }): string {
  const { lsl, usl, unit } = of;
  const lone = lsl != null ? `at least ${lsl}` : usl != null ? `at most ${usl}` : "";
  return `${lsl != null && usl != null ? `${lsl} to ${usl}` : lone} ${unit ?? ""}`.trim();
}

export function span(seconds: number): string {
  if (seconds < 60) return `${Math.round(seconds)} s`;
  if (seconds < 5400) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86_400)} days`;
}

const formats = {
  time: new Intl.DateTimeFormat(undefined, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" }),
  second: new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" }),
  day: new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" }),
  date: new Intl.DateTimeFormat(undefined, { dateStyle: "medium" }),
  full: new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium", hourCycle: "h23" }),
};

export function when(time: string | number, form: keyof typeof formats = "full"): string {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? String(time) : formats[form].format(date);
}
