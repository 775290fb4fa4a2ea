/** Signing in by whatever the address brings, and staying signed in. */
import { signal } from "@preact/signals";
import { now } from "../clock";
import { replace } from "../route";
import * as oidc from "./oidc";
import { recall, session, signIn, signOut, whySignedOut } from "./session";

const RENEW_EARLY_MS = 90_000;

/** Null where people sign in with a token or a link, and undefined until the server has said. */
export const issuer = signal<oidc.Issuer | null | undefined>(undefined);

export async function arrive(): Promise<void> {
  const answer = new URLSearchParams(location.search);
  if (answer.has("state")) replace("");
  await explained(async () => {
    const at = answer.has("state") && (await knownIssuer());
    if (at) replace(await oidc.returnSignedIn(at, answer));
    await followLink();
  });
  // Those who are signed in are told nothing: it is asked again until it is known.
  await (session.value ? knownIssuer().catch(() => undefined) : explained(knownIssuer));
  addEventListener("hashchange", () => void explained(followLink));
  setInterval(keepSignedIn, 5000);
}

async function knownIssuer(): Promise<oidc.Issuer | null> {
  if (issuer.value !== undefined) return issuer.value;
  const answer = await fetch("/sign-in", oidc.patiently());
  if (!answer.ok) throw new Error(`The server answered ${answer.status}.`);
  const ways = await answer.json();
  const found = ways.oidc?.client_id ? ways.oidc : null;
  issuer.value = found;
  return found;
}

async function explained(step: () => Promise<unknown>): Promise<void> {
  try {
    await step();
  } catch (error) {
    whySignedOut.value = `Signing in failed. ${(error as Error).message}`;
  }
}

async function followLink(): Promise<void> {
  const code = /^#code=([\w-]+)/.exec(location.hash)?.[1];
  if (!code) return;
  replace("");
  const answer = await fetch("/sign-in", { method: "POST", headers: { "X-Sign-In-Code": code } });
  const body = await answer.json();
  if (!answer.ok) throw new Error(body.message ?? "This server has no sign-in links.");
  signIn(body.access_token);
}

/** Tabs take turns, since an issuer may accept a refresh token only once. */
export async function keepFresh(): Promise<void> {
  const isDue = () => session.value?.refreshToken && session.value.expires - now() < RENEW_EARLY_MS;
  if (!isDue()) return;
  try {
    await navigator.locks.request("renewal", async () => {
      const at = await knownIssuer();
      recall();
      const refreshToken = session.value?.refreshToken;
      if (at && refreshToken && isDue()) await oidc.renew(at, refreshToken);
    });
  } catch (error) {
    // The old token serves until it runs out.
    if ((session.value?.expires ?? 0) <= now()) throw error;
  }
}

function keepSignedIn(): void {
  const { expires = Infinity, refreshToken } = session.value ?? {};
  // A connection whose token has run out stays open and hears nothing, which would look live.
  if (expires <= now() && !refreshToken) signOut("Your session has ended.");
  knownIssuer()
    .then(keepFresh)
    .catch(() => undefined);
}

export async function leave(): Promise<void> {
  signOut();
  await explained(async () => {
    const at = await knownIssuer();
    if (at) await oidc.leaveToSignOut(at);
  });
}
