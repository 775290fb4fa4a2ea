/** How a characteristic stands, worst first. */
import { type Characteristic, hasLimits } from "../api/spc";
import { tick } from "../clock";
import { Badge, type Tone } from "../parts/states";

export interface Standing {
  name: string;
  words: string;
  tone: Tone;
  holds: (each: Characteristic) => boolean;
}

const isJudged = (each: Characteristic) => each.sample_count > 0 && hasLimits(each.control_limits);

export function isOverdue({ sampling_interval_seconds: interval, ...each }: Characteristic): boolean {
  return !!interval && tick.value - Date.parse(each.last_sample_at ?? each.created_at) > interval * 1000;
}

export const STANDINGS: Standing[] = [
  { name: "out", words: "Out of control", tone: "critical", holds: (each) => !each.in_control },
  {
    name: "open",
    words: "To acknowledge",
    tone: "warning",
    holds: (each) => each.unacknowledged_violations > 0,
  },
  { name: "overdue", words: "Overdue", tone: "late", holds: isOverdue },
  { name: "unjudged", words: "Not judged yet", tone: "plain", holds: (each) => !isJudged(each) },
  { name: "good", words: "In control", tone: "good", holds: (each) => isJudged(each) && each.in_control },
];

export const rankOf = (each: Characteristic) => STANDINGS.findIndex(({ holds }) => holds(each));

export function Standings({ of }: { of: Characteristic }) {
  const words: Record<string, string> = {
    open: `${of.unacknowledged_violations} to acknowledge`,
    unjudged: of.sample_count ? "No limits" : "No samples",
  };
  const held = STANDINGS.filter(({ holds }) => holds(of));
  return (
    <span class="badges">
      {held
        .filter(({ name }) => name !== "good" || held.length === 1)
        .map((each) => (
          <Badge key={each.name} tone={each.tone}>
            {words[each.name] ?? each.words}
          </Badge>
        ))}
    </span>
  );
}
