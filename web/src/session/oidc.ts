/** The authorization code flow with PKCE. */
import * as oauth from "oauth4webapi";
import { queryOf } from "../route";
import { session, signIn, signOut } from "./session";

export interface Issuer {
  issuer: string;
  client_id: string;
  scope: string;
  logout_url: string | null;
}

const PENDING = "sign-in";
const here = `${location.origin}/`;

/** Every call to an API waits for a renewal, so none may hang. */
export const patiently = () => ({ signal: AbortSignal.timeout(20_000) });

async function discover({ issuer }: Issuer) {
  const url = new URL(issuer);
  return oauth.processDiscoveryResponse(url, await oauth.discoveryRequest(url, patiently()));
}

export async function leaveToSignIn(issuer: Issuer): Promise<void> {
  const url = new URL((await discover(issuer)).authorization_endpoint ?? "");
  const [verifier, state] = [oauth.generateRandomCodeVerifier(), oauth.generateRandomState()];
  sessionStorage.setItem(PENDING, JSON.stringify({ verifier, state, view: location.hash }));
  const parameters = {
    client_id: issuer.client_id,
    redirect_uri: here,
    response_type: "code",
    scope: issuer.scope,
    state,
    code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
    code_challenge_method: "S256",
  };
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  location.assign(url);
}

/** Gives the view that was asked for before leaving. */
export async function returnSignedIn(issuer: Issuer, answer: URLSearchParams): Promise<string> {
  const pending = JSON.parse(sessionStorage.getItem(PENDING) ?? "null");
  sessionStorage.removeItem(PENDING);
  if (!pending) throw new Error("This sign-in was not started in this tab. Sign in again.");
  const [server, client] = [await discover(issuer), { client_id: issuer.client_id }];
  const code = oauth.validateAuthResponse(server, client, answer, pending.state);
  const tokens = await oauth.processAuthorizationCodeResponse(
    server,
    client,
    await oauth.authorizationCodeGrantRequest(server, client, oauth.None(), code, here, pending.verifier),
  );
  signIn(tokens.access_token, tokens.refresh_token);
  return pending.view;
}

/** A lost connection throws, and keeps the session for another try. A refusal ends it. */
export async function renew(issuer: Issuer, refreshToken: string): Promise<void> {
  const [server, client] = [await discover(issuer), { client_id: issuer.client_id }];
  const answer = await oauth.refreshTokenGrantRequest(
    server,
    client,
    oauth.None(),
    refreshToken,
    patiently(),
  );
  if (session.value?.refreshToken !== refreshToken) return;
  if (answer.status === 400 || answer.status === 401) return signOut("Your session has ended.");
  const tokens = await oauth.processRefreshTokenResponse(server, client, answer);
  signIn(tokens.access_token, tokens.refresh_token ?? refreshToken);
}

/** On a shared tablet, the issuer's own cookie would sign the next person in as the last. */
export async function leaveToSignOut(issuer: Issuer): Promise<void> {
  const { client_id, logout_url } = issuer;
  if (logout_url) return location.assign(logout_url + queryOf({ client_id, logout_uri: here }));
  const endpoint = (await discover(issuer)).end_session_endpoint;
  if (endpoint) location.assign(endpoint + queryOf({ client_id, post_logout_redirect_uri: here }));
}
