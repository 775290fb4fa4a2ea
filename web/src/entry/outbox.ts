/** Samples on their way. Each is kept in the browser under its idempotency key until the server has answered,
 * so a gauge can type on, and neither a retry nor a reload stores it twice or loses it. */
import { signal } from "@preact/signals";
import { newKey, Refusal } from "../api/http";
import { type Sample, spc } from "../api/spc";
import { now } from "../clock";
import { owner } from "../session/session";

export interface Taken {
  characteristic_id: number;
  measurements: number[];
  sample_size?: number;
  context: Sample["context"];
}

export interface Posting {
  key: string;
  body: Taken & { timestamp: string };
  stored?: Sample;
  refusal?: string;
  isDelayed?: boolean;
}

const RETRY_MS = 2000;
const REMEMBERED = 12;

/** Oldest first. */
export const postings = signal<Posting[]>([]);

const prefix = () => `outbox ${owner()} `;
let isSending = false;

export function post(taken: Taken): void {
  const posting = { key: newKey(), body: { ...taken, timestamp: new Date(now()).toISOString() } };
  localStorage.setItem(prefix() + posting.key, JSON.stringify(posting));
  const old = postings.value.filter((each) => each.stored).slice(0, -REMEMBERED);
  postings.value = [...postings.value.filter((each) => !old.includes(each)), posting];
  void send();
}

export function discard(key: string): void {
  localStorage.removeItem(prefix() + key);
  postings.value = postings.value.filter((each) => each.key !== key);
}

/** All that the server has not stored, from any of this person's tabs. */
export function kept(): Posting[] {
  return Object.entries(localStorage)
    .filter(([name]) => name.startsWith(prefix()))
    .map(([, text]): Posting => JSON.parse(text));
}

const byTime = (a: Posting, b: Posting) => a.body.timestamp.localeCompare(b.body.timestamp);

/** The tab that took a sample may have closed. If it has not, both send it under the one key. */
function takeOver(): void {
  const [ours, all] = [postings.value, kept()];
  const isIn = (list: Posting[], { key }: Posting) => list.some((each) => each.key === key);
  const left = all.filter((each) => !isIn(ours, each) && now() - Date.parse(each.body.timestamp) > RETRY_MS);
  const undiscarded = ours.filter((each) => !each.refusal || isIn(all, each));
  if (left.length || undiscarded.length < ours.length)
    postings.value = [...undiscarded, ...left].sort(byTime);
}

export function watchOutbox(): () => void {
  postings.value = kept().sort(byTime);
  void send();
  const timer = setInterval(() => {
    takeOver();
    void send();
  }, RETRY_MS);
  return () => {
    clearInterval(timer);
    postings.value = [];
  };
}

async function send(): Promise<void> {
  const next = postings.value.find((each) => !each.stored && !each.refusal);
  if (isSending || !next) return;
  const name = prefix() + next.key;
  let after: Posting;
  isSending = true;
  try {
    const call = { method: "POST", json: next.body, key: next.key, patienceSeconds: 8 };
    after = { ...next, stored: await spc<Sample>("/samples", call) };
    localStorage.removeItem(name);
  } catch (error) {
    const isFinal = error instanceof Refusal && !error.isPassing && error.status !== 401;
    after = isFinal ? { ...next, refusal: error.message } : { ...next, isDelayed: true };
    if (isFinal) localStorage.setItem(name, JSON.stringify(after));
  }
  isSending = false;
  postings.value = postings.value.map((each) => (each.key === next.key ? after : each));
  if (after.stored || after.refusal) return send();
  // Those behind it wait too.
  postings.value = postings.value.map((each) => (each.stored ? each : { ...each, isDelayed: true }));
}
