import { useSignal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { type Page, spc, type Violation } from "../api/spc";
import { now } from "../clock";
import { gaps, hear, lostAt } from "../live/feed";
import { Reading } from "../live/reading";
import { Icon, Tool } from "../parts/Icon";
import { href } from "../route";
import { rule } from "../rules";
import { counted, figure } from "../words";

interface Toast {
  id: number;
  chart: number;
  name: string;
  words: string;
}

const AT_ONCE = 3;
const SHOWN_MS = 45_000;

export function Toasts() {
  const toasts = useSignal<Toast[]>([]);
  const dismiss = (id?: number) => {
    toasts.value = toasts.value.filter((each) => each.id !== id);
  };

  useEffect(() => {
    const told = new Set<number>();
    const tell = (toast: Toast) => {
      if (told.has(toast.id)) return;
      told.add(toast.id);
      toasts.value = [...toasts.value, toast];
      setTimeout(() => dismiss(toast.id), SHOWN_MS);
    };
    const stopHearing = hear(({ type, payload: about }) => {
      if (type === "ack_update") dismiss(about?.violation_id);
      if (type !== "critical_alert" || !about?.violation_id) return;
      const {
        violation_id: id,
        characteristic_id: chart,
        characteristic_name: name = "",
        message = "",
      } = about;
      tell({ id, chart, name, words: message.replace(`${name}: `, "") });
    });
    // No frame comes while the connection is lost, or is made anew for a renewed token.
    const [openedAt, firstConnection] = [Date.now(), gaps.peek() + 1];
    const unheard = new Reading(async () => {
      if (gaps.peek() > firstConnection || lostAt.peek()) (await openSince(openedAt)).forEach(tell);
    });
    const stopReading = unheard.start();
    return () => {
      stopHearing();
      stopReading();
    };
  }, []);

  const earlier = toasts.value.length - AT_ONCE;
  return (
    <section class="toasts" aria-label="Critical alerts">
      {earlier > 0 && (
        <a class="toast critical" href={href(["alerts"], { severity: "CRITICAL" })}>
          {counted(earlier, "more critical alert")}
        </a>
      )}
      {toasts.value.slice(-AT_ONCE).map(({ id, chart, name, words }) => (
        <div key={id} class="toast critical" role="alert">
          <Icon name="critical" />
          <div>
            <a href={href(["chart", chart])} onClick={() => dismiss(id)}>
              Critical: {name}
            </a>
            <p>{words}</p>
          </div>
          <Tool icon="close" label="Dismiss" act={() => dismiss(id)} />
        </div>
      ))}
    </section>
  );
}

/** The critical violations that are open, and came since that time of this browser's own clock. */
async function openSince(localTime: number): Promise<Toast[]> {
  const query = { severity: "CRITICAL", acknowledged: false, limit: 50 };
  const { items } = await spc<Page<Violation>>("/violations", { query });
  const since = localTime + now() - Date.now();
  return items
    .filter((each) => Date.parse(each.detected_at) >= since)
    .reverse()
    .map(({ id, characteristic_id: chart, characteristic_name: name, rule_id, sample_mean }) => {
      return { id, chart, name, words: `${rule(rule_id).words}: ${figure(sample_mean)}` };
    });
}
